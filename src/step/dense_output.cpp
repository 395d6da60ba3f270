#include "step/dense_output.hpp"

namespace ffed {
namespace {

// A part of a step that was solved seldom fails. If it does, it is split as a failed step is cut.
constexpr int kSplitting = 4;
constexpr int kMostPieces = 64;

}  // namespace

void InterpolateStep(Stepper &stepper, TSFFEDDenseOutput kind, double t, Vec y) {
  const StepRecord &step = stepper.Accepted();
  const double tau = (t - step.t) / step.h;
  const double rounding = 4 * kEpsilon * (1 + std::abs(t) / step.h);
  FFED_REQUIRE(tau >= -rounding && tau <= 1 + rounding, Comm(y), PETSC_ERR_ARG_OUTOFRANGE,
               "Time %g is not in ffed's last step, [%g, %g]", t, step.t, step.t + step.h);
  if (tau <= rounding || tau >= 1 - rounding) {
    FFED_CALL(VecCopy(tau < 0.5 ? step.y0 : step.y1, y));
  } else if (kind == TS_FFED_DENSE_OUTPUT_STAGE) {
    EvaluateRow(step.tableau->StagesAt({tau}), step.Frame(), step.d, y);
  } else {
    Status status = Status::kNotConverged;
    for (int pieces = 1; pieces <= kMostPieces && status != Status::kOk; pieces *= kSplitting)
      status = stepper.Retake(t, pieces);
    FFED_REQUIRE(status == Status::kOk, Comm(y), PETSC_ERR_NOT_CONVERGED,
                 "The step from %g to %g for TSInterpolate() failed", step.t, t);
    FFED_CALL(VecCopy(stepper.Candidate().y1, y));
  }
}

}  // namespace ffed
