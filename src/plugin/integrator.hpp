// The state of a TS of type ffed. It keeps a controller that fits the TS as the program changes it.
#pragma once

#include "control/controller.hpp"
#include "plugin/last_step.hpp"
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
  // Null if there has been none.
  Vec StartOfLastStep() const;

  TsProtocol &GetProtocol() { return protocol_; }
  SNES Snes() const { return snes_; }
  SNES FallbackSnes() const { return fallback_snes_; }
  LastStep &GetLastStep() { return last_step_; }
  MFN Mfn() const { return mfn_; }
  // Null before set-up.
  Controller *GetController() const { return controller_.get(); }
  const char *LastCause() const { return run_.last_cause.c_str(); }
  const CallbackBehaviour &KnownBehaviour() const { return protocol_.KnownBehaviour(); }
  PetscInt GuardCount() const { return run_.guard_rejections; }

 private:
  // All that a Controller takes to be fixed, but for the declared matrices.
  using Signature = std::array<long, 13>;
  // What the program has done since the last step, on any rank.
  enum class Change { kNone, kState, kRestart, kSetUp };

  Signature CurrentSignature() const;
  // Whether a constant matrix of the declaration has changed on this rank since the controller was made.
  bool HasStaleMatrices();
  Change FindChange();
  void Rebuild();
  // The best that the settings and the behaviour of the callbacks allow.
  Interpolant BestInterpolant() const;
  void FinishStep(double next_step);
  // The name of one that the program has asked for, or null.
  const char *UnsupportedFeature() const;
  // Adds the iterations of work to the TS's counts.
  template <typename Work>
  void Counted(Work work);

  TS ts_;
  TsProtocol protocol_;
  OwnedSNES snes_;
  OwnedSNES fallback_snes_;
  OwnedMFN mfn_;
  RunRecord run_;
  std::unique_ptr<Controller> controller_;
  LastStep last_step_;
  Signature signature_{};
  std::array<MatrixWatch, 3> watches_;
  bool matrices_changed_ = false;
  // An error leaves this set. Whatever the work had half done is then made anew, if the program goes on.
  bool is_in_mid_work_ = false;
  bool configured_ksp_ = false;
  // Where the last step ended.
  Revision solution_{};
  double end_time_ = 0;
  double proposed_step_ = 0;
};

}  // namespace ffed
