#include "system/pencil.hpp"

#include "support/log.hpp"
#include "system/jacobian_check.hpp"

namespace ffed {

// A Jacobian is checked this often, and whenever the step has grown by this factor: a longer step shows
// stiffness that a Jacobian could miss unnoticed at a shorter one.
constexpr long kLinearizationsPerCheck = 16;
constexpr double kGrowthPerCheck = 4;

// In a large system the fastest rate is the grid's, and changes slowly unless F itself leaps.
constexpr Index kLeastSizeToEconomise = 2000;
constexpr long kLinearizationsPerRate = 4;
// One product with noise falls short of the norm by about this factor.
constexpr double kRateMargin = 1.3;

// A guess at which the problem is this many times stiffer than before has probably come near a pole. Its
// Jacobian would hide the errors of a step that leaps through.
constexpr double kSuddenStiffening = 30;

// Once the Jacobian has gone stale at this many steps in a row, most probes for drift would be wasted.
constexpr int kDriftsToStopProbing = 3;
constexpr int kStepsPerIdleProbe = 8;

// Above the rounding of a product, and below any asymmetry that would disturb Lanczos's method.
constexpr double kMostAsymmetry = 1e-10;

bool Pencil::Prepare(const LinearizationPoint &point, double most_drift) {
  const PhaseScope phase(Phase::kLinearize);
  shift_ = point.shift;
  if (age_ == Age::kInvalid) return Relinearize(point, true);
  if (RefreshPolicy() == Refresh::kNever) return true;
  if (point.t != frozen_.Time()) age_ = Age::kOld;
  const bool verify =
      shift_ < verified_shift_ / kGrowthPerCheck || linearizations_ % kLinearizationsPerCheck == 0;
  const bool stale =
      age_ == Age::kOld && (RefreshPolicy() == Refresh::kEveryStep || IsStale(point, most_drift));
  return stale || IsUnfitFor(shift_) ? Relinearize(point, verify) : true;
}

bool Pencil::Renew(const LinearizationPoint &point) {
  const PhaseScope phase(Phase::kLinearize);
  shift_ = point.shift;
  const bool finite = Relinearize(point, false);
  Invalidate();
  return finite;
}

bool Pencil::Relinearize(const LinearizationPoint &point, bool verify) {
  age_ = Age::kInvalid;
  frozen_.MoveTo(point);
  const double residual = RefreshPolicy() == Refresh::kNever ? 0 : Norm(frozen_.Value(), NORM_INFINITY);
  if (!std::isfinite(residual)) return false;
  const bool has_leapt = residual > kSuddenStiffening * std::exchange(residual_norm_, residual);
  const double plausible_rate = kSuddenStiffening * std::max(rate_, shift_);
  const bool is_doubtful = point.is_guessed && linearizations_ > 0;
  const auto is_wrong = [&] {
    return !std::isfinite(rate_) ||
           (verify && JacobianCheck(*this, Point(), frozen_.Value(), frozen_.Scale()).FindsWrong());
  };
  do {
    Linearize();
    ++linearizations_;
    if (verify || has_leapt || rate_ == 0 || linearizations_ % kLinearizationsPerRate == 0 ||
        GlobalSize(point.y) < kLeastSizeToEconomise)
      EstimateRate();
  } while (CanBeWrong() && is_wrong() && Distrust());
  if (verify) verified_shift_ = shift_;
  symmetric_.reset();
  if (std::isfinite(rate_) && !(is_doubtful && rate_ > plausible_rate)) age_ = Age::kFresh;
  return IsFresh();
}

void Pencil::EstimateRate() {
  const auto [noise, stiff, inert] = Scratches<3>(system_.Work());
  FillNoise(noise, 3);
  ApplyJacobian(noise, stiff);
  mass_.Apply(noise, inert);
  const bool by_rows = mass_.DivideInPlace(stiff);
  rate_ = kRateMargin * Norm(stiff, NORM_INFINITY) / TypicalSize(by_rows ? noise : inert);
}

bool Pencil::IsStale(const LinearizationPoint &point, double most_drift) {
  bool stale = drifts_in_a_row_ >= kDriftsToStopProbing && drifts_in_a_row_ % kStepsPerIdleProbe != 0;
  if (!stale) {
    const Scratch value(system_.Work());
    system_.Implicit(point.t, point.y, point.ydot, value);
    stale = JacobianCheck(*this, point, value, std::max(frozen_.Scale(), Norm(point.y, NORM_INFINITY)))
                .FindsDrift(most_drift);
  }
  drifts_in_a_row_ = stale ? drifts_in_a_row_ + 1 : 0;
  return stale;
}

bool Pencil::IsSymmetric() {
  if (symmetric_) return *symmetric_;
  const auto is_symmetric = [&](const LinearMap &apply) {
    return Asymmetry(apply, 9, system_.Work()) <= kMostAsymmetry;
  };
  symmetric_ = is_symmetric([&](Vec v, Vec out) { ApplyJacobian(v, out); }) &&
               (mass_.IsDiagonal() || is_symmetric([&](Vec v, Vec out) { mass_.Apply(v, out); }));
  return *symmetric_;
}

}  // namespace ffed
