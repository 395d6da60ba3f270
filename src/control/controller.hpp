// Decides: whether to accept a step, how long the next is, and when to give up.
#pragma once

#include "control/breakpoints.hpp"
#include "control/energy.hpp"
#include "control/error_estimate.hpp"
#include "control/order.hpp"
#include "control/patience.hpp"
#include "control/protocol.hpp"
#include "control/step_limits.hpp"

namespace ffed {

// What a run has counted. It outlives a controller, which any change of settings replaces.
struct RunCounts {
  PetscInt guard_rejections = 0;
  Patience patience;
  // Why the last attempt that was not accepted came to nothing.
  std::string last_cause;
};

class Controller {
 public:
  Controller(const StepperSetup &setup, Protocol &protocol, RunCounts &counts);

  // The next step does not continue the last.
  void Restart(bool problem_changed);
  // Nor does it belong to the same run.
  void StartAfresh() { order_ = {}; }
  // Attempts steps from y until one is accepted. Then it sets y to the result, leaves the protocol's step
  // as the one taken, and gives the next. Otherwise y is unchanged, and either it has stopped the TS or the
  // protocol has found a new habit, which needs a new controller.
  std::optional<double> Advance(Vec y);

  // Of the steps that are being attempted.
  PetscInt Order() const { return 2 * static_cast<PetscInt>(stages_); }
  // Of the candidate, in units of the tolerance; negative at fixed steps.
  double ErrorNorm(NormType type) { return adaptive_ ? estimate_.Norm(type) : -1; }
  // Of the accepted step, scaled; NaN if there is no energy identity.
  double Dissipation();
  Stepper &GetStepper() { return stepper_; }

 private:
  enum class Verdict {
    kAccepted,
    kTooInaccurate,
    kRefused,  // by the user's checks or the energy guard
    kTooLong,  // for the cheap means tried, which is not yet a failure of the method
    kFailed,
    kNewBehaviour,
  };
  struct Outcome {
    Verdict verdict;
    double next_step;
  };
  // Where the next attempt starts from.
  enum class Start { kUnexamined, kRepaired, kAsGiven };

  // Newton's method rescues a step at the cost of several, so while shorter steps serve they come first.
  enum class Effort { kPlain, kFull };

  // Of the step in hand.
  struct Tally {
    int attempts = 0;
    int rejections = 0;  // without those that were only too long
    int refusals = 0;
    int failures = 0;
  };

  void FollowOrderChoice();
  Outcome Attempt(Vec y, const Tally &tally);
  Outcome Refuse(const char *cause, double h);
  Outcome Choose(double t, double h, long residuals, bool after_rejection);
  void Accept(Vec y);
  Status Solve(double t, double h, Vec y0);
  Vec StartFrom(double t, double h, Vec y);
  Outcome Fail(Status status, const StepFrame &frame, int failures);
  bool RaisesEnergy(Vec y0);
  double LongestNextStep(double t, double h, long residuals);
  // The step that TSAdapt is likely to choose after the candidate.
  double AccurateStep(double h);
  bool MustGiveUp(const Outcome &outcome, double h, const Tally &tally) const;

  Protocol &protocol_;
  RunCounts &counts_;
  const Settings &settings_;
  const Declaration &declaration_;
  bool adaptive_;
  Stepper stepper_;
  ErrorEstimate estimate_;
  Energy energy_;
  OrderChoice order_;
  Index stages_;
  bool was_cut_by_failure_ = false;
  OrderReport report_{};
  StepLimits limits_;
  Breakpoints breakpoints_;
  Start start_ = Start::kUnexamined;
  bool has_constraints_ = false;
  Effort effort_ = Effort::kPlain;
  OwnedVec repaired_start_;
};

}  // namespace ffed
