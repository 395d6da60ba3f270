#include "step/low_order_step.hpp"

namespace ffed {

// The share of the step that each stage takes: 1 - sqrt(1/2).
constexpr double kStageShare = 0.2928932188134524756;

double LowOrderStep::Evaluate(const StepFrame &stage, Vec d, Vec residual) {
  const auto [y, ydot] = Scratches<2>(system_.Work());
  EvaluatePath(stage, d, 1, y, ydot);
  const LinearizationPoint point{stage.t + stage.h,        y, ydot, 1 / stage.h, accuracy_.TypicalState(),
                                 accuracy_.UnevenWeights()};
  if (!system_.Admits(point.t, y) || !z_.GetPencil().Renew(point)) return kNaN;
  FFED_CALL(VecAXPBY(residual, stage.h, 0, z_.GetPencil().Value()));
  check_.MoveTo(stage, d, 1, z_.GetMass(), 1);
  return check_.Size(residual);
}

// The plain residual bounds the error of a dissipative problem, whatever the Jacobian, so that alone is
// tested. The first iterates may raise it, as when they find out which entries have reached an obstacle.
Status LowOrderStep::SolveStage(const StepFrame &stage, Vec d) {
  const auto [residual, update] = Scratches<2>(system_.Work());
  double size = Evaluate(stage, d, residual);
  if (!std::isfinite(size)) return Status::kOutsideDomain;
  for (int iteration = 0, evaluations = 0; evaluations < kMostResiduals; ++iteration) {
    ++iterations_;
    if (!z_.Resolve(residual, update)) return Status::kInnerFailure;
    const double limit = iteration < kTimesInARow ? std::numeric_limits<double>::max() : size;
    double length = 1 / stage.h;
    FFED_CALL(VecAXPY(d, -length, update));
    for (size = Evaluate(stage, d, residual); ++evaluations < kMostResiduals && !(size < limit);
         size = Evaluate(stage, d, residual))
      FFED_CALL(VecAXPY(d, length /= 2, update));
    if (size <= kShareOfTolerance || (std::isfinite(size) && size <= check_.Rounding())) return Status::kOk;
  }
  return std::isfinite(size) ? Status::kNotConverged : Status::kOutsideDomain;
}

bool LowOrderStep::AddFiltered(Vec b, Vec error) {
  const Scratch filtered(system_.Work());
  if (!z_.Resolve(b, filtered)) return false;
  FFED_CALL(VecAbs(filtered));
  FFED_CALL(VecAXPY(error, 1, filtered));
  return true;
}

// The error is that of backward Euler, from the changes of slope between the start and the two stages.
Status LowOrderStep::Take(StepRecord &step, Vec error) {
  const double h = kStageShare * step.h;
  const auto [first, second, start, change] = Scratches<4>(system_.Work());
  FFED_CALL(VecZeroEntries(first));
  Status status = SolveStage({step.t, h, step.y0, step.tableau.get()}, first);
  if (status != Status::kOk) return status;
  FFED_CALL(VecWAXPY(start, 1 / kStageShare - 1, first, step.y0));
  FFED_CALL(VecAXPBY(second, 2 - 1 / kStageShare, 0, first));
  const StepFrame last{step.t + (1 - kEndInset) * step.h - h, h, start, step.tableau.get()};
  status = SolveStage(last, second);
  if (status != Status::kOk) return status;
  FFED_CALL(VecWAXPY(step.y1, 1, second, start));
  Combine(Matrix::RowOf({1 / kStageShare - 1, 1}), Inputs(first).Add(second), Outputs(step.d));
  const double motion = accuracy_.Weighted(step.d);
  is_at_rest_ = motion < 1 && kStageShare * motion <= check_.Rounding();

  FFED_CALL(VecZeroEntries(error));
  FFED_CALL(VecScale(first, 1 / h));
  FFED_CALL(VecAXPBY(second, -1, 1 / h, first));
  z_.GetMass().Apply(second, change);
  if (!AddFiltered(change, error)) return Status::kInnerFailure;
  system_.Implicit(step.t + kEndInset * step.h, step.y0, first, change);
  if (!std::isfinite(Norm(change))) return Status::kOutsideDomain;
  return AddFiltered(change, error) ? Status::kOk : Status::kInnerFailure;
}

}  // namespace ffed
