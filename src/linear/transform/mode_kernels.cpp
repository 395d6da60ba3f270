#include "linear/transform/mode_kernels.hpp"

#include "control/error_estimate.hpp"
#include "scheme/bessel_ratio.hpp"
#include "system/settings.hpp"

namespace ffed {
namespace {

// Thomas's algorithm on all modes at once. X is skew off the diagonal, so for z >= 0 every pivot is a
// sum of positive terms.
template <int kStages, bool kForced, typename Real>
void SolveModesFor(const Modes &modes, const double *damping, const double *start,
                   const double *const *forcing, Real *const *spectra) {
  std::array<double, kStages> xi{};
  std::array<Real *, kStages> rows{};
  std::array<const double *, kStages> sources{};
  for (int i = 0; i < kStages; ++i) {
    xi[i] = i == 0 ? 0 : 0.5 / std::sqrt(4.0 * i * i - 1);
    rows[i] = spectra[i];
    sources[i] = kForced ? forcing[i] : nullptr;
  }
  const Modes m = modes;
  FFED_INDEPENDENT_ITERATIONS
  for (Index k = 0; k < m.count; ++k) {
    const double gain = m.h * m.mobility[k];
    const double z = gain * (m.quadratic[k] + m.shift);
    std::array<double, kStages> inverse;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    std::array<double, kStages> x;        // NOLINT(cppcoreguidelines-pro-type-member-init)
#pragma GCC unroll 8
    for (int i = 0; i < kStages; ++i) {
      double pivot = i == kStages - 1 ? 1 + damping[k] : 1;
      const double gradient = m.unit * rows[i][k];
      x[i] = -gain * (i == 0 ? gradient + start[k] : gradient);
      if (kForced) x[i] += sources[i][k];
      if (i == 0) {
        pivot += z / 2;
      } else {
        const double multiplier = z * xi[i] * inverse[i - 1];
        pivot += multiplier * z * xi[i];
        x[i] -= multiplier * x[i - 1];
      }
      inverse[i] = 1 / pivot;
    }
#pragma GCC unroll 8
    for (int i = kStages - 1; i >= 0; --i) {
      if (i + 1 < kStages) x[i] += z * xi[i + 1] * x[i + 1];
      x[i] *= inverse[i];
      rows[i][k] = static_cast<Real>(m.normalisation * x[i]);
    }
  }
}

template <int kStages = 1, typename Real>
void Dispatch(Index r, const Modes &modes, const double *damping, const double *start,
              const double *const *forcing, Real *const *spectra) {
  if constexpr (kStages < kMostStages) {
    if (r > kStages) return Dispatch<kStages + 1>(r, modes, damping, start, forcing, spectra);
  }
  if (forcing) return SolveModesFor<kStages, true>(modes, damping, start, forcing, spectra);
  SolveModesFor<kStages, false>(modes, damping, start, forcing, spectra);
}

}  // namespace

FFED_VECTORIZED void SolveModes(Index r, const Modes &modes, const double *damping, const double *start,
                                const double *const *forcing, double *const *spectra) {
  Dispatch(r, modes, damping, start, forcing, spectra);
}

FFED_VECTORIZED void SolveModes(Index r, const Modes &modes, const double *damping, const double *start,
                                const double *const *forcing, float *const *spectra) {
  Dispatch(r, modes, damping, start, forcing, spectra);
}

FFED_VECTORIZED double SquaredGains(const Modes &modes) {
  const Modes m = modes;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index k = 0; k < m.count; ++k) {
    const double gain = m.h * m.mobility[k];
    sum += std::pow(gain / (1 + std::abs(gain * (m.quadratic[k] + m.shift)) / 8), 2);
  }
  return sum;
}

Index DampingTile(Index r, const Modes &modes, Index first, double *z, double *s) {
  const Index size = std::min(kTile, modes.count - first);
  for (Index i = 0; i < size; ++i)
    z[i] = modes.h * modes.mobility[first + i] * (modes.quadratic[first + i] + modes.shift);
  BesselRatioArray(r, z, s, size);
  return size;
}

FFED_VECTORIZED void SetDamping(Index r, const Modes &modes, double weight, double *damping) {
  std::array<double, kTile> z{};
  for (Index first = 0; first < modes.count; first += kTile) {
    const Index size = DampingTile(r, modes, first, z.data(), damping + first);
    for (Index i = 0; i < size; ++i) damping[first + i] *= weight * z[i];
  }
}

FFED_VECTORIZED void FilterModes(Index r, const Modes &modes, double *smooth, double *stiff) {
  const double gamma = FilterGamma(r);
  const double weight = gamma * std::sqrt(static_cast<double>(2 * r + 1));
  std::array<double, kTile> rest{};
  for (Index first = 0; first < modes.count; first += kTile) {
    const Index size = std::min(kTile, modes.count - first);
    for (Index i = 0; i < size; ++i) {
      const double z = modes.h * modes.mobility[first + i] * (modes.quadratic[first + i] + modes.shift);
      const double resolvent = 1 / (1 + gamma * std::abs(z));
      smooth[first + i] *= modes.normalisation * (z < 0 ? 1 : resolvent);
      rest[i] = 1 - resolvent;
    }
    if (!stiff) continue;
    for (Index i = 0; i < size; ++i) stiff[first + i] = weight * smooth[first + i];
    for (Index k = 0; k < r; ++k) {
      for (Index i = 0; i < size; ++i) stiff[first + i] *= rest[i];
    }
  }
}

}  // namespace ffed
