// Solves steps of one problem with one set of settings, and remembers the last that was accepted. It
// judges none of them: that is for control/.
#pragma once

#include <map>

#include "step/assembly.hpp"
#include "step/collocation_solver.hpp"
#include "step/low_order_step.hpp"
#include "step/predictor.hpp"
#include "step/step_report.hpp"
#include "step/tableau_source.hpp"

namespace ffed {

class Stepper {
 public:
  explicit Stepper(const StepperSetup &setup);

  // Drops the history of the solution.
  void Restart();
  // Repairs the algebraic variables of y, the start of a step. False if it has none.
  bool MakeConsistent(double t, double h, Vec y);

  bool LeavesStagesOpen() const { return leaves_stages_open_; }
  // For the steps that follow.
  void SetStages(Index stages) { tableaux_.SetStages(stages); }
  // Null if the step is too long for the fitted functions.
  std::shared_ptr<const Tableau> TableauFor(double h) { return tableaux_.For(h); }
  // For the solves that follow.
  void SetRequest(const StepRequest &request) { request_ = request; }
  const StepRequest &Request() const { return request_; }
  // Iterates until the candidate's d has converged. y0 is copied.
  Status Solve(double t, double h, Vec y0);
  // Between Solve() and Finish(). The smooth part is kept with the candidate, and filtered is pointed at it.
  Status FilterDefect(Vec defect, FilteredDefect &filtered);
  // Sets the candidate's y1.
  Status Finish();
  // Solve() and Finish(), in equal pieces. The candidate is the last of them.
  Status Take(double t, double h, Vec y0, int pieces = 1);
  // Take(), for a step that should not be cut: it tries every means before it fails.
  Status TakeFixedStep(double t, double h, Vec y0);
  // A LowOrderStep, for which the stages must have been set to 1.
  Status TakeLowOrder(double t, double h, Vec y0, Vec error);
  // Take(), from the start of the accepted step to a time within it.
  Status Retake(double end, int pieces);

  const StepRecord &Candidate() const { return candidate_; }
  // Whether the rounding of the function explains the whole motion of the candidate.
  bool IsAtRest();
  // The last change that the solver made to the candidate's y1.
  void LastCorrection(Vec change) const;
  void Accept();
  bool HasAccepted() const { return accepted_.tableau != nullptr; }
  const StepRecord &Accepted() const { return accepted_; }
  // Leaves a stepper that is only fit to be destroyed.
  StepRecord ReleaseAccepted() { return std::move(accepted_); }
  // Swaps another stepper's step for the accepted one. False if it has other stages.
  bool Adopt(StepRecord &step);
  // Since the step was accepted.
  bool HasFunctionChanged();
  // Of the accepted step, unscaled; NaN if there is no energy identity.
  double Dissipation();

  void View(PetscViewer viewer) const;

  System &GetSystem() const { return *parts_.system; }
  Accuracy &GetAccuracy() const { return *parts_.accuracy; }
  Chooser &Models() const { return *parts_.models; }
  Equations &GetEquations() const { return *parts_.equations; }
  const CollocationSolver &Solver() const { return solver_; }
  PetscInt Iterations() const { return solver_.Iterations() + low_order_.Iterations(); }

 private:
  // Makes the candidate a step from its y0, with a guess. False if there is no tableau for it.
  bool Begin(double t, double h, Vec guess);
  // From the candidate's y0, on the model in use. A null guess is taken from an earlier step.
  Status Iterate(double t, double h, Vec guess);
  Status TakeByContinuation(double t, double h);
  std::array<double, 2> Fingerprint(const StepRecord &step);
  void Frame(const StepRecord &step, bool is_solution = false);

  TableauSource tableaux_;
  bool leaves_stages_open_;
  Assembly parts_;
  CollocationSolver solver_;
  LowOrderStep low_order_;
  Predictor predictor_;
  StepRequest request_{};
  StepRecord candidate_;
  StepRecord accepted_;
  // The step that the equations are set up for, by its serial.
  StepFrame frame_;
  long framed_serial_ = 0;
  long solves_ = 0;
  std::map<Index, long> steps_by_stages_;
};

}  // namespace ffed
