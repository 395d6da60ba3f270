#include "step/convergence.hpp"

namespace ffed {

bool Convergence::IsConverged(const UpdateSize &size, double error_per_update) const {
  const double excess = accuracy_.Excess(size);
  if (size.update <= accuracy_.Rounding(size.step) && excess <= 1) return true;
  const bool automatic = excess * error_per_update <= 1;
  const UserTolerances &user = accuracy_.User();
  if (!user.Any()) return automatic;
  const bool as_asked =
      size.update <= std::max({user.absolute, user.relative * first_, user.of_state * accuracy_.StateNorm()});
  return as_asked && (automatic || !accuracy_.IsAdaptive());
}

// Rounding is believed only where the correction is small beside the tolerance and the state.
bool Convergence::HasSettled(const UpdateSize &size) {
  const bool adaptive = accuracy_.IsAdaptive();
  const double scale = accuracy_.StateNorm() + size.step;
  if (stalls_ == 0 || (adaptive && size.weighted > kSolveSlack * kShareOfTolerance)) return false;
  const bool waited = stalls_ >= kStallsToMeasure || newton_;
  if (waited && size.update <= accuracy_.LastingRounding()) return true;
  if (size.update > kShareOfStep * scale) return false;
  if (waited && adaptive && size.weighted <= kNegligibleOfTolerance) return true;
  return (waited || size.update <= kNoiseMargin * kRoundingOfStep * scale) &&
         size.update <= kNoiseMargin * GetNoise().in_correction;
}

// The check is linear, so at the edge of a logarithm, where the true Jacobian is huge, it passes an iterate
// that is stuck. That shows as a residual that would matter without that stiffness, and that does not fall.
bool Convergence::IsStuck(const UpdateSize &size) {
  if (residual_norm_ <= kProgress * least_residual_norm_ && std::isfinite(least_residual_norm_)) return false;
  const double harmless = std::max({kSolveSlack * accuracy_.Allowed(size.step),
                                    kLeastCheckedShare * size.step, accuracy_.LastingRounding()});
  if (residual_norm_ <=
      std::max(harmless * equations_.MassScale(), kLeastCheckedShare * first_residual_norm_))
    return false;
  // One more iteration is cheaper than measuring the noise.
  return !std::exchange(was_stuck_, true) ||
         residual_norm_ > kNoiseMargin * kNoiseMargin * GetNoise().in_residual;
}

// The bound may be some times the last correction, as it is on a stiff mode that the model gets right. A
// failed check shows how far the corrections understate the error, and the aim falls by as much.
bool Convergence::PassesCheck(Vec d, Vec correction, const UpdateSize &size) {
  const double step = accuracy_.Weighted(d);
  const double enough = accuracy_.AllowedBound(step) + kSolveSlack * size.weighted;
  const double bound = equations_.BoundSolverError(d, correction, size.weighted, enough);
  if (bound <= enough) return true;
  has_failed_check_ = true;
  understatement_ = std::max(understatement_, 2 * bound / enough / accuracy_.Excess(size));
  return false;
}

// One sample may be small by chance, so the last iterates before a failure add theirs.
const Noise &Convergence::GetNoise() {
  if (noise_ && stalls_ + kStallsToMeasure < kMostStalls) return *noise_;
  const Noise earlier = noise_.value_or(Noise{});
  const Noise sample = measure_noise_();
  noise_ = {std::max(earlier.in_correction, sample.in_correction),
            std::max(earlier.in_residual, sample.in_residual)};
  return *noise_;
}

SNESConvergedReason Convergence::Test(PetscInt iteration, Vec d, Vec correction, const UpdateSize &size) {
  if (!std::isfinite(size.update + size.step)) return FFED_SNES_DIVERGED_NAN;
  if (iteration == 0) {
    first_ = size.update;
    first_residual_norm_ = equations_.ResidualNorm();
  }
  double contraction = kSlowestContraction;
  if (iteration > 0) contraction = newton_ ? 0 : std::min(size.update / previous_, kSlowestContraction);
  previous_ = size.update;
  least_residual_norm_ =
      std::min(least_residual_norm_, std::exchange(residual_norm_, equations_.ResidualNorm()));
  // The correction is still to be applied, so what counts is the error that it leaves.
  const double error_per_update = std::max({1.0, contraction / (1 - contraction), understatement_});
  if (drafting_) {
    const double expected = iteration == 0 ? kFirstContraction : contraction * error_per_update;
    drafting_ = accuracy_.Excess(size) * expected > kLastDraftExcess && size.update < kProgress * best_;
    // The full rule moves the solution a little, which is no lack of progress.
    best_ = size.update;
    if (!drafting_) best_ = kInfinity;
    return SNES_CONVERGED_ITERATING;
  }
  stalls_ = size.update < kProgress * best_ ? 0 : stalls_ + 1;
  if (stalls_ == 0) best_ = size.update;
  const bool converged = IsConverged(size, error_per_update);
  if ((converged || HasSettled(size)) && !IsStuck(size) && PassesCheck(d, correction, size))
    return converged ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_SNORM_RELATIVE;
  const bool has_diverged = size.update > kDivergence * best_;
  return has_diverged || stalls_ >= (newton_ ? kStallsToMeasure : kMostStalls) ? SNES_DIVERGED_MAX_IT
                                                                               : SNES_CONVERGED_ITERATING;
}

}  // namespace ffed
