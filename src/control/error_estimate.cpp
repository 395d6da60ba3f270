#include "control/error_estimate.hpp"

#include "support/log.hpp"

namespace ffed {
namespace {

// A jump of F anywhere in the step makes an error of about this share of the divided difference.
constexpr double kRoughnessWeight = 0.25;
// A smooth function leaves less than this share of the estimate to the roughness, and a jump more.
constexpr double kRoughShare = 0.1;
// Steps that a feature takes, for each root of its size over the error. It is fitted so that the global
// error comes out near the tolerance.
constexpr double kStepsPerFeature = 0.3;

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
  if (!filtered.roughness) return;
  const Inputs jumps(filtered.roughness);
  for (Index i = 0; i < errors.Length(); ++i) errors[0][i] += kRoughnessWeight * std::abs(jumps[0][i]);
}

}  // namespace

Status ErrorEstimate::TakeWithDefect(double t, double h, Vec y0) {
  Status status = stepper_.Solve(t, h, y0);
  if (status != Status::kOk) return status;
  {
    const PhaseScope phase(Phase::kEstimate);
    const Scratch roughness(stepper_.GetSystem().Work());
    FilteredDefect filtered{error_, nullptr, roughness};
    status = stepper_.FilterDefect(filtered);
    if (status != Status::kOk) return status;
    CombineErrors(stepper_.Candidate(), filtered);
    is_rough_ = filtered.roughness &&
                kRoughnessWeight * ffed::Norm(filtered.roughness) > kRoughShare * ffed::Norm(error_);
  }
  // The filters divide by the model's stiffness, which hides error where the problem is softer.
  const double hidden =
      std::max(stepper_.Solver().Understatement(), stepper_.Models().Current().Understatement());
  if (hidden > 1) FFED_CALL(VecScale(error_, hidden));
  return std::isfinite(ffed::Norm(error_)) ? stepper_.Finish() : Status::kOutsideDomain;
}

Status ErrorEstimate::TakeWithDoubling(double t, double h, Vec y0) {
  is_rough_ = false;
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
  norm_.reset();
  const bool by_defect = !always_doubles_ && stepper_.GetEquations().HasDefect(*tableau);
  return by_defect ? TakeWithDefect(t, h, y0) : TakeWithDoubling(t, h, y0);
}

// The error of an algebraic variable ends with its step, so it neither adds up nor grows.
double ErrorEstimate::CarriedError(double whole, NormType type) {
  Linearization *truth = stepper_.Models().Current().Truth();
  if (!truth || !truth->GetMass().HasZeroRows()) return whole;
  const Scratch carried(stepper_.GetSystem().Work());
  FFED_CALL(VecCopy(error_, carried));
  if (!truth->GetMass().DropAlgebraic(carried)) return whole;
  return stepper_.GetAccuracy().ErrorNorm(carried, stepper_.Candidate().y1, type);
}

// Errors add up over the steps that one feature of the solution takes, and a tighter tolerance means
// more of those. Allowing for their number makes the global error proportional to the tolerance.
double ErrorEstimate::Norm(NormType type) {
  if (norm_ && norm_->first == type) return norm_->second;
  const StepRecord &step = stepper_.Candidate();
  const Accuracy &accuracy = stepper_.GetAccuracy();
  const double whole = accuracy.ErrorNorm(error_, step.y1, type);
  double carried = CarriedError(whole, type);
  motion_ = accuracy.Weighted(step.d);
  const double order = 2 * static_cast<double>(step.tableau->r);
  if (carried > 0) carried *= std::max(1.0, kStepsPerFeature * std::pow(motion_ / carried, 1 / order));
  const double as_seed = seeds_.Judge(step, carried, motion_);
  norm_ = {type, std::max(whole, is_rough_ ? carried : as_seed)};
  return norm_->second;
}

}  // namespace ffed
