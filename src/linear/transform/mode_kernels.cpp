#include "linear/transform/mode_kernels.hpp"

#include "scheme/bessel_ratio.hpp"
#include "scheme/filter.hpp"
#include "system/settings.hpp"

namespace ffed {
namespace {

using ModeTile = std::array<double, kTile>;

constexpr ModeTile FilledTile(double value) {
  ModeTile tile{};
  for (double &entry : tile) entry = value;
  return tile;
}

// These stand in for absent tables, so that the loops have no branch.
constexpr ModeTile kZeroTile = FilledTile(0);
constexpr ModeTile kUnitTile = FilledTile(1);

const double *TileOf(const double *table, Index first, const ModeTile &absent) {
  return table ? table + first : absent.data();
}

// Thomas's algorithm on a tile of modes at once, from the last row up. X is skew off the diagonal, so
// all pivots but the first are sums of positive terms, and under EFFED the first is z / (1 - exp(-z)).
template <int kStages, typename Real>
void SolveTile(const Modes &modes, Index first, const double *damping, const double *const *all_sources,
               Index source_count, Real *const *spectra) {
  std::array<double, kStages> xi{};
  std::array<Real *, kStages> rows{};
  std::array<const double *, kStages> sources{};
  for (int i = 0; i < kStages; ++i) {
    xi[i] = i == 0 ? 0 : 0.5 / std::sqrt(4.0 * i * i - 1);
    rows[i] = spectra[i] + first;
    sources[i] = TileOf(i < source_count ? all_sources[i] : nullptr, first, kZeroTile);
  }
  const Modes m = modes;
  const double *rate = m.rate + first;
  const double *gain = TileOf(m.gain, first, kUnitTile);
  const double *rho = TileOf(damping, first, kZeroTile);
  const Index size = std::min(kTile, m.count - first);
  FFED_INDEPENDENT_ITERATIONS
  for (Index k = 0; k < size; ++k) {
    const double z = m.h * rate[k];
    const double weight = m.factor * gain[k];
    std::array<double, kStages> inverse;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    std::array<double, kStages> x;        // NOLINT(cppcoreguidelines-pro-type-member-init)
#pragma GCC unroll 8
    for (int i = kStages - 1; i >= 0; --i) {
      double pivot = i == 0 ? 1 + z / 2 : 1;
      x[i] = weight * rows[i][k] + sources[i][k];
      if (i == kStages - 1) {
        pivot += rho[k];
      } else {
        const double multiplier = z * xi[i + 1] * inverse[i + 1];
        pivot += multiplier * z * xi[i + 1];
        x[i] += multiplier * x[i + 1];
      }
      inverse[i] = 1 / pivot;
    }
#pragma GCC unroll 8
    for (int i = 0; i < kStages; ++i) {
      if (i > 0) x[i] -= z * xi[i] * x[i - 1];
      x[i] *= inverse[i];
      rows[i][k] = static_cast<Real>(m.normalisation * x[i]);
    }
  }
}

}  // namespace

template <typename Real>
FFED_VECTORIZED void SolveModes(Index r, const Modes &modes, const double *damping,
                                const double *const *sources, Index source_count, Real *const *spectra) {
  WithConstantCount<kMostStages>(r, [&](auto stages) {
    for (Index first = 0; first < modes.count; first += kTile)
      SolveTile<stages>(modes, first, damping, sources, source_count, spectra);
  });
}

template void SolveModes(Index, const Modes &, const double *, const double *const *, Index, double *const *);
template void SolveModes(Index, const Modes &, const double *, const double *const *, Index, float *const *);

// A growing mode passes the smooth filter whole.
template <typename Real>
FFED_VECTORIZED void FilterModes(Index r, const Modes &modes, const double *source, Real *smooth,
                                 Real *stiff) {
  const Modes m = modes;
  const double gamma = FilterGamma(r);
  const double weight = gamma * std::sqrt(static_cast<double>(2 * r + 1));
  ModeTile rest{};
  ModeTile value{};
  for (Index first = 0; first < m.count; first += kTile) {
    const Index size = std::min(kTile, m.count - first);
    const double *gain = TileOf(m.gain, first, kUnitTile);
    const double *added = TileOf(source, first, kZeroTile);
    for (Index i = 0; i < size; ++i) value[i] = m.factor * gain[i] * smooth[first + i] + added[i];
    FFED_INDEPENDENT_ITERATIONS
    for (Index i = 0; i < size; ++i) {
      const double z = m.h * m.rate[first + i];
      const double resolvent = 1 / (1 + gamma * std::abs(z));
      value[i] *= m.normalisation * (z < 0 ? 1 : resolvent);
      smooth[first + i] = static_cast<Real>(value[i]);
      rest[i] = 1 - resolvent;
    }
    if (!stiff) continue;
    for (Index k = 0; k < r; ++k) {
      for (Index i = 0; i < size; ++i) value[i] *= rest[i];
    }
    for (Index i = 0; i < size; ++i) stiff[first + i] = static_cast<Real>(weight * value[i]);
  }
}

template void FilterModes(Index, const Modes &, const double *, double *, double *);
template void FilterModes(Index, const Modes &, const double *, float *, float *);

FFED_VECTORIZED void ResolveModes(const Modes &modes, double shift, double *spectrum) {
  const Modes m = modes;
  for (Index first = 0; first < m.count; first += kTile) {
    const double *gain = TileOf(m.gain, first, kUnitTile);
    const Index size = std::min(kTile, m.count - first);
    FFED_INDEPENDENT_ITERATIONS
    for (Index i = 0; i < size; ++i) {
      const double pivot = shift + m.rate[first + i];
      spectrum[first + i] *= m.normalisation * m.factor * gain[i] / (pivot > shift / 2 ? pivot : shift / 2);
    }
  }
}

FFED_VECTORIZED void AddScaledModes(Index count, double factor, const double *table, const double *spectrum,
                                    double *sum) {
  for (Index k = 0; k < count; ++k) sum[k] += factor * table[k] * spectrum[k];
}

FFED_VECTORIZED void SetDamping(Index r, const Modes &modes, double weight, double *damping, double *force) {
  ModeTile z{};
  ModeTile s{};
  for (Index first = 0; first < modes.count; first += kTile) {
    const Index size = std::min(kTile, modes.count - first);
    for (Index i = 0; i < size; ++i) z[i] = modes.h * modes.rate[first + i];
    BesselRatioArray(r, z.data(), s.data(), size);
    for (Index i = 0; i < size; ++i) damping[first + i] = weight * z[i] * s[i];
    for (Index i = 0; i < size; ++i) force[first + i] *= weight * s[i];
  }
}

FFED_VECTORIZED double SquaredGains(const Modes &modes) {
  // A solve divides a stiff mode by at least this share of z.
  constexpr double kLeastDivisor = 0.125;
  const Modes m = modes;
  double sum = 0;
  for (Index first = 0; first < m.count; first += kTile) {
    const double *gain = TileOf(m.gain, first, kUnitTile);
    const Index size = std::min(kTile, m.count - first);
#pragma omp simd reduction(+ : sum)
    for (Index i = 0; i < size; ++i)
      sum += std::pow(m.factor * gain[i] / (1 + kLeastDivisor * std::abs(m.h * m.rate[first + i])), 2);
  }
  return sum;
}

}  // namespace ffed
