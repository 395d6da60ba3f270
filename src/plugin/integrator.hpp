// The state of a TS of type ffed. It keeps a controller that fits the TS as the program changes it.
#pragma once

#include "control/controller.hpp"
#include "plugin/problem.hpp"
#include "plugin/ts_protocol.hpp"

namespace ffed {

class Integrator {
 public:
  explicit Integrator(TS ts);

  // Stops with an error unless the type is ffed.
  static Integrator &Of(TS ts);
  // Null unless the type is ffed and it is set up.
  static Controller *ControllerOf(TS ts);

  void SetUp();
  void Reset();
  void Step();
  void InterpolateTo(double t, Vec y);

  TsProtocol &GetProtocol() { return protocol_; }
  SNES Snes() const { return snes_; }
  MFN Mfn() const { return mfn_; }
  // Null before set-up.
  Controller *GetController() const { return controller_.get(); }
  PetscInt GuardCount() const { return counts_.guard_rejections; }

 private:
  // All that a Controller takes to be fixed.
  struct Signature {
    bool operator==(const Signature &other) const { return flags == other.flags && objects == other.objects; }

    std::array<long, 13> flags{};
    std::array<Revision, 3> objects{};
  };
  // What the program has done since the last step, on any rank.
  enum class Change { kNone, kState, kSetUp };

  Signature CurrentSignature() const;
  Change FindChange();
  void Rebuild();
  bool IsAdaptive() const;
  // The name of one that the program has asked for, or null.
  const char *UnsupportedFeature() const;
  // Adds the iterations of work to the TS's counts.
  template <typename Work>
  void Counted(Work work);

  TS ts_;
  TsProtocol protocol_;
  OwnedSNES snes_;
  OwnedMFN mfn_;
  RunCounts counts_;
  std::unique_ptr<Controller> controller_;
  Signature signature_;
  bool configured_ksp_ = false;
  // Where the last step ended.
  Revision solution_{};
  double end_time_ = 0;
};

}  // namespace ffed
