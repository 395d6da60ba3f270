#include "step/dense_output.hpp"

#include "scheme/stage_remainder.hpp"

namespace ffed {
namespace {

// A part of a step that was solved seldom fails. If it does, it is split as a failed step is cut.
constexpr int kSplitting = 4;
constexpr int kMostPieces = 64;

// Exactly 0 or 1 within rounding of either end.
double ShareOf(const StepRecord &step, double t, Vec y) {
  const double tau = (t - step.t) / step.h;
  const double rounding = 4 * kEpsilon * (1 + std::abs(t) / step.h);
  FFED_REQUIRE(tau >= -rounding && tau <= 1 + rounding, Comm(y), PETSC_ERR_ARG_OUTOFRANGE,
               "Time %g is not in ffed's last step, [%g, %g]", t, step.t, step.t + step.h);
  FFED_REQUIRE(OnAllRanks(Comm(y), LocalSize(y) == LocalSize(step.y0)), Comm(y), PETSC_ERR_ARG_SIZ,
               "ffed cannot interpolate: its last step was taken on a state of another layout");
  if (tau <= rounding) return 0;
  return tau >= 1 - rounding ? 1 : tau;
}

void TakeShorterStep(Stepper &stepper, double t, Vec y) {
  Status status = Status::kNotConverged;
  for (int pieces = 1; pieces <= kMostPieces && status != Status::kOk; pieces *= kSplitting)
    status = stepper.Retake(t, pieces);
  FFED_REQUIRE(status == Status::kOk, Comm(y), PETSC_ERR_NOT_CONVERGED,
               "The step from %g to %g for TSInterpolate() failed", stepper.Accepted().t, t);
  CopyEntries(stepper.Candidate().y1, y);
}

void AddLinearRemainder(Stepper &stepper, double tau, Vec y) {
  const StepRecord &step = stepper.Accepted();
  const Scratch last(stepper.GetSystem().Work());
  Combine(step.tableau->direction, Inputs(step.d, step.tableau->r), Outputs(last));
  if (stepper.Models().Current().ApplyFrozen(StageRemainder(step.tableau->r, tau), step.h, last))
    Combine(Matrix::Identity(1), Inputs(last), Outputs(y), Mode::kAdd);
}

}  // namespace

void InterpolateRecord(const StepRecord &step, Interpolant kind, double t, Vec y) {
  const double tau = ShareOf(step, t, y);
  if (tau == 0 || tau == 1) return CopyEntries(tau == 0 ? step.y0 : step.y1, y);
  EvaluateRow(step.tableau->StagesAt({tau}), step.Frame(), step.d, y);
  if (kind == Interpolant::kStageFunction || !step.has_defect || !step.tableau->polynomial) return;
  const Index r = step.tableau->r;
  Combine(Matrix::RowOf({-StageRemainder(r, tau).Integral(r)}), Inputs(step.defect), Outputs(y), Mode::kAdd);
}

void InterpolateStep(Stepper &stepper, Interpolant kind, double t, Vec y) {
  const StepRecord &step = stepper.Accepted();
  const double tau = ShareOf(step, t, y);
  const bool inside = tau > 0 && tau < 1 && !step.is_low_order;
  if (inside && kind == Interpolant::kShorterStep) return TakeShorterStep(stepper, t, y);
  InterpolateRecord(step, kind, t, y);
  if (inside && kind == Interpolant::kRecord && step.tableau->polynomial) AddLinearRemainder(stepper, tau, y);
}

}  // namespace ffed
