// Takes steps: it gathers the report of each attempt, asks Decide(), and carries out the decision.
#pragma once

#include "control/breakpoints.hpp"
#include "control/energy.hpp"
#include "control/protocol.hpp"
#include "step/error_estimate.hpp"

namespace ffed {

// What a run has been through. It outlives a controller, which any change of settings replaces.
struct RunRecord {
  History history;
  PetscInt guard_rejections = 0;
  // Why the last attempt that was not accepted came to nothing.
  std::string last_cause;
};

class Controller {
 public:
  Controller(const StepperSetup &setup, Protocol &protocol, RunRecord &run);

  // The next step does not continue the last.
  void Restart(bool problem_changed);
  // Attempts steps from y until one is accepted. Then it sets y to the result, leaves the protocol's step as
  // the one taken, and gives the next. Otherwise y is unchanged, and either it has stopped the TS or the
  // protocol has found a new behaviour of the callbacks, which needs a new controller.
  std::optional<double> Advance(Vec y);

  // What Decide() makes of the last attempt, with its error in the given norm. It changes nothing.
  Decision Ask(NormType type);
  PetscInt Order() const { return 2 * static_cast<PetscInt>(stages_); }
  // Of the accepted step, scaled; NaN if there is no energy identity.
  double Dissipation();
  Stepper &GetStepper() { return stepper_; }

 private:
  // Where the next attempt starts from.
  enum class Start { kUnexamined, kRepaired, kAsGiven };

  UserLimits Limits() const;
  // Fills report_. False if the callbacks have shown a new behaviour.
  bool Attempt(Vec y);
  void Solve(double t, double h, Vec y0);
  // The decision on report_, once the TSAdapt has had its say.
  Decision Consult();
  void Accept(const Decision &decision, Vec y);
  Vec StartFrom(double t, double h, Vec y);
  bool RaisesEnergy(Vec y0);

  Protocol &protocol_;
  RunRecord &run_;
  const Settings &settings_;
  const Declaration &declaration_;
  bool adaptive_;
  Stepper stepper_;
  ErrorEstimate estimate_;
  Energy energy_;
  Index stages_;
  StepReport report_;
  UserLimits limits_;  // as they were before the TSAdapt was told ours
  long model_changes_ = 0;
  Breakpoints breakpoints_;
  Start start_ = Start::kUnexamined;
  bool has_constraints_ = false;
  OwnedVec repaired_start_;
};

}  // namespace ffed
