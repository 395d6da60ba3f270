// One axis of the grid, and how its cosine or sine transform rides on a Fourier transform.
//
// Makhoul's order lists the even points and then the odd ones backwards. If V is the Fourier transform of
// a real line in that order, then 2 exp(-i pi k / 2n) V[k] = C[k] - i C[n - k], where C is the DCT-II.
// The DST-II is the DCT-II, read backwards, of the line with its odd points negated.
#pragma once

#include "linear/transform/transform.hpp"

namespace ffed {

struct GridAxis {
  Index points = 1;
  AxisKind kind = AxisKind::kPeriodic;

  bool HasWalls() const { return kind != AxisKind::kPeriodic; }
  double Sign(Index point) const { return kind == AxisKind::kDirichlet && point % 2 == 1 ? -1 : 1; }
  // The point that takes the given place in the line that is Fourier transformed.
  Index PointAt(Index place) const {
    if (!HasWalls()) return place;
    return 2 * place < points ? 2 * place : 2 * (points - place) - 1;
  }
  // Of V[k] on a periodic axis, and otherwise of C[k].
  double Angle(Index k) const {
    const double unit = kPi / static_cast<double>(points);
    if (!HasWalls()) return 2 * unit * static_cast<double>(2 * k > points ? k - points : k);
    return unit * static_cast<double>(kind == AxisKind::kNoFlux ? k : points - k);
  }
};

// The cosine and sine of pi k / 2n for k = 1 to n / 2, each twice, to match interleaved complex numbers.
// On a periodic axis the angle is pi / 4 throughout, which gives the Hartley transform.
template <typename Real>
struct Twiddles {
  Twiddles() = default;
  explicit Twiddles(const GridAxis &axis) {
    for (Index k = 1; k <= axis.points / 2; ++k) {
      const double angle =
          axis.HasWalls() ? kPi * static_cast<double>(k) / static_cast<double>(2 * axis.points) : kPi / 4;
      cosines.insert(cosines.end(), 2, static_cast<Real>(std::cos(angle)));
      sines.insert(sines.end(), 2, static_cast<Real>(std::sin(angle)));
    }
  }

  Buffer<Real> cosines;
  Buffer<Real> sines;
};

// Undoes the twiddle of mode n / 2.
template <typename Real>
inline constexpr Real kRootOfTwo = static_cast<Real>(1.41421356237309504880);

}  // namespace ffed
