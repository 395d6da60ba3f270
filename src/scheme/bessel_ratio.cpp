#include "scheme/bessel_ratio.hpp"

namespace ffed {
namespace {

bool IsRoundedInfinity(Complex z) { return z.real() < -700; }

double Odd(Index k) { return static_cast<double>(2 * k + 1); }

Complex StepDown(Index k, Complex x, Complex next) { return x / (Odd(k) + x * next); }

}  // namespace

Complex BesselRatio(Index r, Complex z) {
  const Complex x = z / 2.0;
  const double size = std::abs(x);
  if (!std::isfinite(size)) return kNaN;
  if (IsRoundedInfinity(z) || size > 10 + static_cast<double>(r * r) / 2) {
    Complex s = IsRoundedInfinity(z) ? 1.0 : std::tanh(x);
    for (Index k = 0; k < r; ++k) s = 1.0 / s - Odd(k) / x;
    return s;
  }
  Complex s = 0;
  const Index depth = r + 8 + static_cast<Index>(1.2 * std::abs(x.imag()) + std::sqrt(45 * size));
  for (Index k = depth; k >= r; --k) s = StepDown(k, x, s);
  return s;
}

std::vector<Complex> BesselRatios(Index r, Complex z) {
  std::vector<Complex> ratios(r + 1, BesselRatio(r, z));
  for (Index k = r - 1; k >= 0; --k) ratios[k] = StepDown(k, z / 2.0, ratios[k + 1]);
  return ratios;
}

Complex Decay(Complex z) { return IsRoundedInfinity(z) ? 0.0 : std::exp(-z); }

// The recurrences run on whole blocks, as fractions, so that the loops have no branch or division. The
// downward one starts as deep as the largest entry that takes it needs.
FFED_VECTORIZED void BesselRatioArray(Index r, const double *z, double *s, Index count) {
  constexpr double kSwitch = 19;     // tanh is 1 to rounding beyond it
  constexpr Index kDepth = 30;       // reaches rounding there
  constexpr Index kLeastDepth = 17;  // and this one for |x| < 1
  constexpr Index kWidth = 32;
  for (Index start = 0; start < count; start += kWidth) {
    const Index size = std::min(kWidth, count - start);
    std::array<double, kWidth> x{}, small{}, inverse{}, top{}, bottom{}, far_top{}, far_bottom{};
    for (Index i = 0; i < size; ++i) x[i] = std::abs(z[start + i]) / 2;
    for (Index i = 0; i < kWidth; ++i) {
      small[i] = x[i] < kSwitch ? x[i] : kSwitch;
      inverse[i] = 1 / (x[i] < kSwitch ? kSwitch : x[i]);
      bottom[i] = far_top[i] = far_bottom[i] = 1;
    }
    double deepest = -1;
#pragma omp simd reduction(max : deepest)
    for (Index i = 0; i < kWidth; ++i) deepest = std::max(deepest, x[i] < kSwitch ? x[i] : -1);
    const Index depth = deepest < 0 ? 0 : std::min(kDepth, kLeastDepth + static_cast<Index>(deepest));
    for (Index k = depth; k >= r; --k) {
#pragma omp simd
      for (Index i = 0; i < kWidth; ++i) {
        const double next = Odd(k) * bottom[i] + small[i] * top[i];
        top[i] = small[i] * bottom[i];
        bottom[i] = next;
      }
    }
    for (Index k = 0; k < r; ++k) {
#pragma omp simd
      for (Index i = 0; i < kWidth; ++i) {
        const double next = far_bottom[i] - Odd(k) * inverse[i] * far_top[i];
        far_bottom[i] = far_top[i];
        far_top[i] = next;
      }
    }
#pragma omp simd
    for (Index i = 0; i < size; ++i) {
      const bool near = x[i] < kSwitch;
      s[start + i] =
          std::copysign((near ? top[i] : far_top[i]) / (near ? bottom[i] : far_bottom[i]), z[start + i]);
    }
  }
}

}  // namespace ffed
