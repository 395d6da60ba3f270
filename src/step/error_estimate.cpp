#include "step/error_estimate.hpp"

#include "support/log.hpp"

namespace ffed {
namespace {

FFED_VECTORIZED void AddVariation(const double *const *d, Index r, Index start, Index count,
                                  const double *smooth, double *error) {
  std::array<double, kTile> motion{};
  for (Index j = 0; j < r; ++j) {
    for (Index i = 0; i < count; ++i) motion[i] += std::abs(d[j][start + i]);
  }
  for (Index i = 0; i < count; ++i) {
    const double defect = std::abs(smooth[i]);
    const double share = defect / (motion[i] + defect + std::numeric_limits<double>::min());
    error[i] = std::abs(error[i]) + share * defect;
  }
}

// Leaves a bound on each entry's error in filtered.stiff.
void CombineErrors(const StepRecord &step, const FilteredDefect &filtered) {
  const Index r = step.tableau->r;
  const Inputs steps(step.d, r);
  const Inputs smooth(filtered.smooth);
  const Outputs errors(filtered.stiff);
  for (Index start = 0; start < errors.Length(); start += kTile)
    AddVariation(steps.Data(), r, start, std::min(kTile, errors.Length() - start), smooth[0] + start,
                 errors[0] + start);
}

}  // namespace

// A function that cannot jump is still rough in time while the stiff part of a rough start dies away.
Status ErrorEstimate::AddRoughness() {
  const StepRecord &step = stepper_.Candidate();
  const bool may_jump = stepper_.GetSystem().MayJump();
  if (!may_jump && stepper_.Accepted().Guides(step.t)) return Status::kOk;
  const auto [jumps, smoothed] = Scratches<2>(stepper_.GetSystem().Work());
  stepper_.GetSystem().Roughness(step.Frame(), step.d, jumps);
  if (may_jump && stepper_.GetAccuracy().Weighted(error_) < kNegligibleOfTolerance) {
    const double change = Norm(step.d, NORM_INFINITY);
    const double samples =
        stepper_.GetSystem().SampleBudget() * change / std::max(change, TypicalSize(step.y0));
    const auto pieces = static_cast<int>(samples / static_cast<double>(step.tableau->q + 2));
    if (pieces > 1) stepper_.GetSystem().AddRoughnessOfPieces(step.Frame(), step.d, pieces, jumps);
  }
  if (!std::isfinite(Norm(jumps))) return Status::kOutsideDomain;
  const Status status = stepper_.Models().Current().Smooth(jumps, smoothed);
  if (status != Status::kOk) return status;
  FFED_CALL(VecAbs(smoothed));
  FFED_CALL(VecAXPY(error_, kRoughnessWeight, smoothed));
  is_rough_ = may_jump && kRoughnessWeight * Norm(smoothed) > kRoughShare * Norm(error_);
  return Status::kOk;
}

Status ErrorEstimate::TakeWithDefect(double t, double h, Vec y0) {
  Status status = stepper_.Solve(t, h, y0);
  if (status != Status::kOk) return status;
  {
    const PhaseScope phase(Phase::kEstimate);
    const Scratch defect(stepper_.GetSystem().Work());
    FilteredDefect filtered{error_, nullptr};
    status = stepper_.FilterDefect(defect, filtered);
    if (status != Status::kOk) return status;
    CombineErrors(stepper_.Candidate(), filtered);
    status = AddRoughness();
    if (status != Status::kOk) return status;
    const double error = filtered.understatement * stepper_.GetAccuracy().Weighted(error_);
    if (!std::isfinite(error)) return Status::kOutsideDomain;
    understatement_ = filtered.understatement * stepper_.GetEquations().CheckDefect(
                                                    stepper_.Candidate().d, defect, filtered.smooth, error);
    if (understatement_ > 1) FFED_CALL(VecScale(error_, understatement_));
  }
  return stepper_.Finish();
}

Status ErrorEstimate::TakeWithDoubling(double t, double h, Vec y0) {
  Status status = stepper_.Take(t, h, y0, 2);
  if (status != Status::kOk) return status;
  FFED_CALL(VecCopy(stepper_.Candidate().y1, error_));
  status = stepper_.Take(t, h, y0);
  FFED_CALL(VecAXPY(error_, -1, stepper_.Candidate().y1));
  return status;
}

Status ErrorEstimate::TakeStep(double t, double h, Vec y0) {
  const std::shared_ptr<const Tableau> tableau = stepper_.TableauFor(h);
  if (!tableau) return Status::kNotConverged;
  Lazily(error_, y0);
  understatement_ = 1;
  is_rough_ = false;
  if (stepper_.Request().is_low_order) return stepper_.TakeLowOrder(t, h, y0, error_);
  const bool by_defect = !always_doubles_ && stepper_.GetEquations().HasDefect(*tableau);
  return by_defect ? TakeWithDefect(t, h, y0) : TakeWithDoubling(t, h, y0);
}

// It is 0 where the change is below the tolerance, and unknown on the first step.
double ErrorEstimate::TurningRate() const {
  const StepRecord &now = stepper_.Candidate();
  const StepRecord &before = stepper_.Accepted();
  if (!before.is_on_course) return 0;
  const Scratch velocity(stepper_.GetSystem().Work());
  // Of a combination of the two steps' mean velocities, times the present step.
  const auto size = [&](double of_now, double of_before) {
    Combine((of_now * now.tableau->ToLegendre(1))
                .Beside(of_before * now.h / before.h * before.tableau->ToLegendre(1)),
            Inputs(now.d, now.tableau->r).Add(before.d, before.tableau->r), Outputs(velocity));
    return stepper_.GetAccuracy().Weighted(velocity);
  };
  const double change = size(1, -1);
  return change <= 1 ? 0 : change / std::max(size(1, 0), size(0, 1)) / ((now.h + before.h) / 2);
}

void ErrorEstimate::Report(NormType type, bool watches_events, StepReport &report) {
  const StepRecord &step = stepper_.Candidate();
  const Accuracy &accuracy = stepper_.GetAccuracy();
  report.error = report.carried_error = accuracy.ErrorNorm(error_, step.y1, type);
  report.motion = accuracy.Weighted(step.d);
  // The error of an algebraic variable ends with its step, so it neither adds up nor grows.
  const Mass &mass = *stepper_.Models().Current().State().mass;
  if (mass.HasZeroRows()) {
    const Scratch carried(stepper_.GetSystem().Work());
    FFED_CALL(VecCopy(error_, carried));
    report.has_algebraic_error = mass.DropAlgebraic(carried);
    if (report.has_algebraic_error) report.carried_error = accuracy.ErrorNorm(carried, step.y1, type);
  }
  // That estimate is an order too low.
  if (step.is_low_order && report.error < report.motion) report.carried_error *= report.error / report.motion;
  report.understatement = understatement_;
  report.state_size = accuracy.StateInTolerances();
  if (watches_events) report.turning_rate = TurningRate();
  report.expected_size = accuracy.ExpectedInTolerances();
  report.rounding = accuracy.LastingRoundingInTolerances();
  report.change_in_norm = std::abs(Norm(step.y1) / Norm(step.y0) - 1);
  report.speed = Norm(step.d) / step.h;
  if (step.tableau->r > 1) {
    const auto [mean, trend] = Scratches<2>(stepper_.GetSystem().Work());
    Combine(step.tableau->ToLegendre(2), Inputs(step.d, step.tableau->r), Outputs(mean).Add(trend));
    report.slows_down = Dot(mean, trend) < 0;
  }
  report.is_at_rest = stepper_.IsAtRest();
  report.is_rough = is_rough_;
}

}  // namespace ffed
