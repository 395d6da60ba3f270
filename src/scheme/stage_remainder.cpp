#include "scheme/stage_remainder.hpp"

#include "scheme/bessel_ratio.hpp"
#include "scheme/legendre.hpp"

namespace ffed {
namespace {

// Below this size of z the closed form cancels, and the series reaches rounding within so many terms.
constexpr double kLargestForSeries = 20;
constexpr Index kRemainderTerms = 40;

// Takes the coefficient of L_(k-1) in exp(-z tau) to that of L_k.
Complex NextCoefficient(Index k, Complex bessel_ratio) {
  return -bessel_ratio * std::sqrt(static_cast<double>(2 * k + 1) / static_cast<double>(2 * k - 1));
}

}  // namespace

StageRemainder::StageRemainder(Index r, double tau)
    : r_(r),
      tau_(tau),
      integrals_(LegendreValues({tau}, kRemainderTerms + 1) * LegendreIntegration(kRemainderTerms)) {}

// u' is a multiple of exp(-z tau) and a polynomial of degree r - 2, so only the exponential is cut off.
Complex StageRemainder::operator()(Complex z) const {
  const bool by_series = std::abs(z) <= kLargestForSeries;
  const std::vector<Complex> ratios = BesselRatios(by_series ? kRemainderTerms : r_, z);
  Complex coefficient = 1;
  Complex sum = 0;
  if (by_series) {
    for (Index k = r_; k < kRemainderTerms; ++k) {
      coefficient *= NextCoefficient(k, ratios[k]);
      sum += coefficient * Integral(k);
    }
    return sum;
  }
  for (Index k = r_ - 1; k >= 0; --k) {
    sum += coefficient * Integral(k);
    if (k > 0) coefficient /= NextCoefficient(k, ratios[k]);
  }
  const Complex at_end = Decay(z);
  return coefficient * (1.0 - (at_end == 0.0 && z.real() < 0 ? 0.0 : Decay(tau_ * z))) / (1.0 - at_end) - sum;
}

}  // namespace ffed
