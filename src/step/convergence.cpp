#include "step/convergence.hpp"

namespace ffed {

// A correction understates the error when the iteration contracts slowly.
bool Convergence::IsConverged(const UpdateSize &size, double contraction) const {
  const double excess = accuracy_.Excess(size);
  if (size.update <= accuracy_.Rounding(size.step) && excess <= 1) return true;
  const bool automatic = excess * std::max(1.0, contraction / (1 - contraction)) <= 1;
  if (!user_.Any()) return automatic;
  const bool as_asked = size.update <= std::max({user_.absolute, user_.relative * first_,
                                                 user_.of_state * accuracy_.StateNorm()});
  return as_asked && (automatic || !accuracy_.IsAdaptive());
}

bool Convergence::IsAtRounding(const UpdateSize &size) {
  const double scale = accuracy_.StateNorm() + size.step;
  if (size.weighted > 0.3 || size.update > 1e-3 * scale || size.update > 4 * best_) return false;
  if (stalls_ < (size.update <= 1e-12 * scale || newton_ ? 1 : 3)) return false;
  if (noise_ < 0) noise_ = measure_noise_();
  return size.update <= 4 * noise_ || (accuracy_.IsAdaptive() && stalls_ >= 5 && size.weighted <= 1e-3);
}

SNESConvergedReason Convergence::Test(PetscInt iteration, const UpdateSize &size) {
  if (!std::isfinite(size.update + size.step)) return FFED_SNES_DIVERGED_NAN;
  if (iteration == 0) first_ = size.update;
  constexpr double kSlowest = 0.9;
  const double contraction = iteration == 0 ? kSlowest : std::min(size.update / previous_, kSlowest);
  previous_ = size.update;
  if (IsConverged(size, newton_ && iteration > 0 ? 0 : contraction)) return SNES_CONVERGED_FNORM_ABS;

  stalls_ = size.update < 0.7 * best_ ? 0 : stalls_ + 1;
  if (stalls_ == 0) best_ = size.update;
  if (IsAtRounding(size)) return SNES_CONVERGED_SNORM_RELATIVE;
  // An adaptive run has a cheap way out, which is a shorter step.

  const int patience = accuracy_.IsAdaptive() ? (newton_ ? 2 : 6) : 15;
  if (size.update > 1e6 * best_) return SNES_DIVERGED_DTOL;
  return stalls_ >= patience ? SNES_DIVERGED_MAX_IT : SNES_CONVERGED_ITERATING;
}

}  // namespace ffed
