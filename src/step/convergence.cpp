#include "step/convergence.hpp"

namespace ffed {
namespace {

// The contraction assumed before one is seen, and the slowest that is believed.
constexpr double kSlowestContraction = 0.9;
// What the first correction of a step typically achieves.
constexpr double kFirstContraction = 0.1;
// A full residual too soon wastes a third of one, and a draft too late wastes a whole iteration. So drafts
// end once the next correction is expected within this multiple of what is allowed.
constexpr double kLastDraftExcess = 1.5;
// An iteration that does not cut the best update to this share is a stall.
constexpr double kProgress = 0.7;
// An update this many times the best one will not come back.
constexpr double kDivergence = 1e6;

// Stalls in a row that end the iteration. Mixing may need its whole history to get going again, and an
// adaptive run has a cheap way out, which is a shorter step.
constexpr int kFixedPatience = 15;
constexpr int kAdaptivePatience = 6;
constexpr int kAdaptiveNewtonPatience = 2;

// A stall may be put down to rounding only if the update is below these shares of the tolerance and of
// the state, and within this factor of the best update and of the measured noise.
constexpr double kMostRoundingOfTolerance = 0.3;
constexpr double kMostRoundingOfState = 1e-3;
constexpr double kNoiseScatter = 4;
// Measuring the noise costs two residuals, so it waits for this many stalls unless the update is as small
// as plain rounding.
constexpr int kStallsToMeasure = 3;
constexpr double kPlainRounding = 1e-12;
// After this many stalls an update this far below the tolerance is accepted, whatever holds it up.
constexpr int kStallsToSettle = 5;
constexpr double kNegligibleOfTolerance = 1e-3;

// A residual is harmless if even with no stiffness it would move the state by about the tolerance, or by this
// share of the step; or if it is within this factor of its measured noise.
constexpr double kHarmlessOfAllowed = 10;
constexpr double kHarmlessOfStep = 1e-6;
constexpr double kResidualScatter = 30;

}  // namespace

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

bool Convergence::IsAtRounding(const UpdateSize &size) {
  const double scale = accuracy_.StateNorm() + size.step;
  if (size.weighted > kMostRoundingOfTolerance) return false;
  if (stalls_ >= kStallsToMeasure && size.update <= accuracy_.LastingRounding()) return true;
  if (size.update > kMostRoundingOfState * scale || size.update > kNoiseScatter * best_) return false;
  if (stalls_ < (size.update <= kPlainRounding * scale || newton_ ? 1 : kStallsToMeasure)) return false;
  return size.update <= kNoiseScatter * GetNoise().in_correction ||
         (accuracy_.IsAdaptive() && stalls_ >= kStallsToSettle && size.weighted <= kNegligibleOfTolerance);
}

// Where the model is far stiffer than the problem, an entry that is wrong gets next to no correction. It
// shows as a residual that would matter without that stiffness, and that does not fall.
bool Convergence::IsStuck(const UpdateSize &size) {
  if (residual_norm_ <= kProgress * previous_residual_norm_) return false;
  const double harmless = std::max({kHarmlessOfAllowed * accuracy_.Allowed(size.step),
                                    kHarmlessOfStep * size.step, accuracy_.LastingRounding()});
  if (residual_norm_ <= harmless * equations_.Inertia()) return false;
  // One more iteration is cheaper than measuring the noise.
  return !std::exchange(was_stuck_, true) || residual_norm_ > kResidualScatter * GetNoise().in_residual;
}

const Noise &Convergence::GetNoise() {
  if (!noise_) noise_ = measure_noise_();
  return *noise_;
}

int Convergence::Patience() const {
  if (!accuracy_.IsAdaptive()) return kFixedPatience;
  return newton_ ? kAdaptiveNewtonPatience : kAdaptivePatience;
}

SNESConvergedReason Convergence::Test(PetscInt iteration, const UpdateSize &size, double understatement) {
  if (!std::isfinite(size.update + size.step)) return FFED_SNES_DIVERGED_NAN;
  if (iteration == 0) first_ = size.update;
  double contraction = kSlowestContraction;
  if (iteration > 0) contraction = newton_ ? 0 : std::min(size.update / previous_, kSlowestContraction);
  previous_ = size.update;
  previous_residual_norm_ = std::exchange(residual_norm_, equations_.ResidualNorm());
  // The correction is still to be applied, so what counts is the error that it leaves.
  const double error_per_update = std::max({1.0, contraction / (1 - contraction), understatement});
  if (drafting_) {
    const double expected = iteration == 0 ? kFirstContraction : contraction;
    drafting_ =
        accuracy_.Excess(size) * expected * (iteration == 0 ? 1 : error_per_update) > kLastDraftExcess &&
        size.update < kProgress * best_;
    // The full rule moves the solution a little, which is no lack of progress.
    best_ = size.update;
    if (!drafting_) best_ = kInfinity;
    return SNES_CONVERGED_ITERATING;
  }
  stalls_ = size.update < kProgress * best_ ? 0 : stalls_ + 1;
  if (stalls_ == 0) best_ = size.update;
  const bool converged = IsConverged(size, error_per_update);
  if ((converged || IsAtRounding(size)) && !IsStuck(size))
    return converged ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_SNORM_RELATIVE;
  if (size.update > kDivergence * best_) return SNES_DIVERGED_DTOL;
  return stalls_ >= Patience() ? SNES_DIVERGED_MAX_IT : SNES_CONVERGED_ITERATING;
}

}  // namespace ffed
