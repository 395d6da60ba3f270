#include "linear/transform/fftw/row_pass.hpp"

#include "linear/transform/fftw/packs.hpp"
#include "linear/transform/fftw/strided_field.hpp"

namespace ffed {
namespace packs {
namespace {

// A last row without a partner is paired with itself, and its second copy is dropped or overwritten.

// The rows of a field as complex lines, in the order and with the signs that the axis needs.
template <bool kWalls, typename Real>
FFED_VECTORIZED void PairUpRows(GridAxis x, Index rows, RowFactors factors, const double *field, Real *lines,
                                Index line_pitch) {
  const Index n = x.points;
  const auto odd_sign = static_cast<Real>(x.Sign(1));
  for (Index row = 0; row < rows; row += 2) {
    const double *first = field + row * n;
    const double *second = row + 1 < rows ? first + n : first;
    Real *line = lines + row / 2 * line_pitch;
    ForEachPack<Real>(n / 2, [&](Index j, auto width) {
      constexpr int kSize = 2 * width;
      const auto a = LoadScaled<Real, kSize>(factors[0], first + 2 * j);
      const auto b = LoadScaled<Real, kSize>(factors[1], second + 2 * j);
      if constexpr (kWalls) {
        Store(Blend(a, SwapParts(b)), line + 2 * j);
        Store(odd_sign * Reverse(Blend(SwapParts(a), b)), line + 2 * (n - j) - kSize);
      } else {
        StoreZipped(a, b, line + 4 * j);
      }
    });
    if (n % 2 == 0) continue;
    Real *last = line + 2 * (kWalls ? n / 2 : n - 1);
    last[0] = static_cast<Real>(factors[0] * first[n - 1]);
    last[1] = static_cast<Real>(factors[1] * second[n - 1]);
  }
}

template <bool kWalls, typename Real>
FFED_VECTORIZED void UnpairRows(GridAxis x, Index rows, const Real *lines, Index line_pitch,
                                RowFactors factors, const double *addend, double *field) {
  const Index n = x.points;
  const auto odd_sign = static_cast<Real>(x.Sign(1));
  for (Index row = 0; row < rows; row += 2) {
    const Real *line = lines + row / 2 * line_pitch;
    const bool has_partner = row + 1 < rows;
    const auto store = [&](auto a, auto b, Index point) {
      StoreScaled(factors[0], a, addend, field, row * n + point);
      if (has_partner) StoreScaled(factors[1], b, addend, field, (row + 1) * n + point);
    };
    ForEachPack<Real>(n / 2, [&](Index j, auto width) {
      constexpr int kSize = 2 * width;
      if constexpr (kWalls) {
        const auto even = Load<kSize>(line + 2 * j);
        const auto odd = odd_sign * Reverse(Load<kSize>(line + 2 * (n - j) - kSize));
        store(Blend(even, SwapParts(odd)), Blend(SwapParts(even), odd), 2 * j);
      } else {
        LoadUnzipped<kSize>(line + 4 * j, [&](auto a, auto b) { store(a, b, 2 * j); });
      }
    });
    if (n % 2 == 0) continue;
    const Real *last = line + 2 * (kWalls ? n / 2 : n - 1);
    store(Load<1>(last), Load<1>(last + 1), n - 1);
  }
}

// From the joint transform Z: 2 A[k] = Z[k] + conj Z[n - k], and 2i B[k] = Z[k] - conj Z[n - k].
template <bool kWalls, typename Real>
FFED_VECTORIZED void SeparateRows(GridAxis x, Index rows, const Twiddles<Real> &twiddles, const Real *modes,
                                  Index line_pitch, PairStrip<Real> strip) {
  const Index n = x.points;
  const Index skipped = strip.pairs.first;
  const bool has_mean = strip.pairs.end == PairsInRow(x);
  const Real *cosines = twiddles.cosines.data();
  const Real *sines = twiddles.sines.data();
  for (Index row = 0; row < rows; row += 2) {
    const Real *joint = modes + row / 2 * line_pitch;
    Real *first = strip.At(row);
    Real *second = row + 1 < rows ? strip.At(row + 1) : first;
    ForEachPack<Real>(std::min(strip.pairs.end, n / 2) - skipped, [&](Index i, auto width) {
      const Index j = skipped + i;
      constexpr int kSize = 2 * width;
      const auto z = Load<kSize>(joint + 2 * j + 2);
      const auto mirror = Reverse(Load<kSize>(joint + 2 * (n - j) - kSize));
      auto a = Blend(z + mirror, z - mirror);
      const auto swapped = Blend(mirror - z, z + mirror);
      auto b = SwapParts(swapped);
      if constexpr (kWalls) {
        const auto c = Load<kSize>(cosines + 2 * j);
        const auto s = Conjugate(Load<kSize>(sines + 2 * j));
        a = c * a + s * SwapParts(a);
        b = c * b + s * swapped;
      }
      Store(b, second + 2 * i);
      Store(a, first + 2 * i);
    });
    if (!has_mean) continue;
    const auto store_mean = [&](Real mean, Real *spectrum) {
      Real *last_pair = spectrum + 2 * (strip.pairs.Size() - 1);
      if (!kWalls || n % 2 == 1) last_pair[0] = mean;
      last_pair[1] = kWalls ? mean : 0;
    };
    store_mean(2 * joint[1], second);
    store_mean(2 * joint[0], first);
  }
}

// Z[k] = A[k] + i B[k], and Z[n - k] = conj A[k] + i conj B[k].
template <bool kWalls, typename Real>
FFED_VECTORIZED void JoinRows(GridAxis x, Index rows, const Twiddles<Real> &twiddles, PairStrip<Real> strip,
                              Real *modes, Index line_pitch) {
  const Index n = x.points;
  const Index skipped = strip.pairs.first;
  const bool has_mean = strip.pairs.end == PairsInRow(x);
  const Real *cosines = twiddles.cosines.data();
  const Real *sines = twiddles.sines.data();
  for (Index row = 0; row < rows; row += 2) {
    const Real *first = strip.At(row);
    const Real *second = row + 1 < rows ? strip.At(row + 1) : first;
    Real *joint = modes + row / 2 * line_pitch;
    ForEachPack<Real>(std::min(strip.pairs.end, n / 2) - skipped, [&](Index i, auto width) {
      const Index j = skipped + i;
      constexpr int kSize = 2 * width;
      auto a = Load<kSize>(first + 2 * i);
      const auto b = Load<kSize>(second + 2 * i);
      auto swapped = SwapParts(b);
      if constexpr (kWalls) {
        const auto c = Load<kSize>(cosines + 2 * j);
        const auto s = Conjugate(Load<kSize>(sines + 2 * j));
        a = c * a - s * SwapParts(a);
        swapped = c * swapped + s * b;
      }
      Store(a - Conjugate(swapped), joint + 2 * j + 2);
      Store(Reverse(swapped + Conjugate(a)), joint + 2 * (n - j) - kSize);
    });
    // Modes 0 and n / 2 are real, and what shares their pairs must not reach the other row.
    if (has_mean) {
      const Index mean = 2 * (strip.pairs.Size() - 1) + (kWalls ? 1 : 0);
      joint[0] = first[mean];
      joint[1] = second[mean];
    }
    if (n % 2 == 0 && skipped < n / 2 && n / 2 <= strip.pairs.end) {
      const Index highest = n - 2 - 2 * skipped;
      const Real untwiddle = kWalls ? kRootOfTwo<Real> : 1;
      joint[n] = untwiddle * first[highest];
      joint[n + 1] = untwiddle * second[highest];
    }
  }
}

}  // namespace
}  // namespace packs

Index PairsInRow(const GridAxis &x) { return x.HasWalls() ? (x.points + 1) / 2 : x.points / 2 + 1; }

std::vector<double> RowAngles(const GridAxis &x) {
  std::vector<double> angles(2 * PairsInRow(x), x.Angle(0));
  for (Index k = 1; k <= x.points / 2; ++k) {
    angles[2 * k - 2] = x.Angle(k);
    angles[2 * k - 1] = x.Angle(x.HasWalls() ? x.points - k : k);
  }
  angles.back() = x.Angle(0);
  return angles;
}

template <typename Real>
RowPass<Real>::RowPass(const GridAxis &x, Index stride)
    : x_(x),
      stride_(stride),
      batch_(LinesInBatch<Real>(x.points)),
      line_pitch_(PaddedPitch<Real>(2 * x.points)),
      twiddles_(x.HasWalls() ? Twiddles<Real>(x) : Twiddles<Real>()),
      lines_(batch_ * line_pitch_),
      modes_(lines_.size()),
      dense_(stride > 1 ? RowsInBatch() * x.points : 0),
      forward_(x.points, FFTW_FORWARD, line_pitch_, line_pitch_),
      inverse_(x.points, FFTW_BACKWARD, line_pitch_, line_pitch_) {}

template <typename Real>
void RowPass<Real>::Forward(Index rows, RowFactors factors, const double *field,
                            const PairStrips<Real> &spectra) {
  const Index n = x_.points;
  // The separation doubles, which only the cosine transform calls for.
  if (!x_.HasWalls()) factors = {factors[0] / 2, factors[1] / 2};
  for (Index row = 0; row < rows; row += RowsInBatch()) {
    const Index count = std::min(RowsInBatch(), rows - row);
    const double *from = field + row * n * stride_;
    if (stride_ > 1) {
      ExtractField(count * n, 1, from, stride_, dense_.data());
      from = dense_.data();
    }
    packs::WithConstant(x_.HasWalls(), [&](auto walls) {
      packs::PairUpRows<walls>(x_, count, factors, from, lines_.data(), line_pitch_);
      forward_.Execute((count + 1) / 2, lines_.data(), modes_.data());
      for (const PairStrip<Real> &strip : spectra) {
        packs::SeparateRows<walls>(x_, count, twiddles_, modes_.data(), line_pitch_, strip.From(row));
      }
    });
  }
}

template <typename Real>
void RowPass<Real>::Inverse(Index rows, const PairStrips<Real> &spectra, RowFactors factors,
                            const double *addend, double *field) {
  const Index n = x_.points;
  const bool strided = stride_ > 1;
  for (Index row = 0; row < rows; row += RowsInBatch()) {
    const Index count = std::min(RowsInBatch(), rows - row);
    const double *plus = Advanced(addend, row * n * stride_);
    double *to = field + row * n * stride_;
    packs::WithConstant(x_.HasWalls(), [&](auto walls) {
      for (const PairStrip<Real> &strip : spectra) {
        packs::JoinRows<walls>(x_, count, twiddles_, strip.From(row), modes_.data(), line_pitch_);
      }
      inverse_.Execute((count + 1) / 2, modes_.data(), lines_.data());
      packs::UnpairRows<walls>(x_, count, lines_.data(), line_pitch_, factors, strided ? nullptr : plus,
                               strided ? dense_.data() : to);
    });
    if (strided) InsertField(count * n, 1, dense_.data(), plus, to, stride_);
  }
}

template class RowPass<double>;
template class RowPass<float>;

}  // namespace ffed
