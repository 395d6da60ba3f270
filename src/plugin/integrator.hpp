// The state of a TS of type ffed, and its step: attempts until one is accepted or the TS gives up.
#pragma once

#include "plugin/problem.hpp"
#include "step/stepper.hpp"

namespace ffed {

class Integrator {
 public:
  explicit Integrator(TS ts);
  Integrator(const Integrator &) = delete;
  Integrator &operator=(const Integrator &) = delete;
  ~Integrator();

  // Stops with an error unless the type is ffed.
  static Integrator &Of(TS ts);

  void SetUp();
  void Reset();
  void Step();

  SNES Snes() const { return snes_; }
  MFN Mfn() const { return mfn_; }
  // Null before set-up.
  Stepper *GetStepper() const { return stepper_.get(); }
  PetscInt GuardCount() const { return guard_count_; }
  void InterpolateTo(double t, Vec y);

 private:
  enum class Verdict { kAccepted, kTooInaccurate, kRefused, kSolveFailed };

  // All that a Stepper takes to be fixed.
  struct Signature {
    bool operator==(const Signature &other) const { return flags == other.flags && objects == other.objects; }

    std::vector<long> flags;
    std::vector<Revision> objects;
  };
  Signature CurrentSignature() const;
  bool IsAdaptive() const;
  void RefuseUnsupported() const;
  void CallPreStage();
  Verdict Attempt(bool after_rejection, double &next_step);
  Verdict Fail(Status status);
  bool PassesStageCheck();
  bool Choose(bool after_rejection, double &next_step);
  template <typename Work>
  void Counted(Work work);

  TS ts_;
  OwnedSNES snes_;
  OwnedMFN mfn_;
  OwnedVec model_;
  std::unique_ptr<Stepper> stepper_;
  std::optional<VectorPool> hook_work_;
  Signature signature_;
  Revision solution_{};
  double end_time_ = 0;
  double longest_step_ = kInfinity;
  PetscInt last_iterations_ = 0;
  PetscInt guard_count_ = 0;
  PetscInt inner_failures_ = 0;
  bool has_called_pre_stage_ = false;
  bool configured_ksp_ = false;
};

}  // namespace ffed
