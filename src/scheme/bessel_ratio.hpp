// s_r(z) = I_{r+1/2}(z/2) / I_{r-1/2}(z/2), the function that turns FFED into EFFED.
//
// With x = z/2, 1/s_k = (2k + 1)/x + s_{k+1} and s_0 = tanh x (NIST DLMF 10.51). The recurrence is
// stable downward, and upward when |x| is large.
//
// Where Re z < -700, exp(-z) overflows and no step has a meaning. Such a z arises only as a rounded
// infinite eigenvalue of a singular mass matrix, so there these functions continue from Re z > 0.
#pragma once

#include <array>

#include "support/dense.hpp"

namespace ffed {

Complex BesselRatio(Index r, Complex z);

// s_0 to s_r.
std::vector<Complex> BesselRatios(Index r, Complex z);

// The stand-in for s_r is the product of 1 - weight / (1 + gamma z) over these weights. It has the slope of s
// at 0 and its limit. The last two factors make a square, so it has the sign of z wherever 1 + gamma z > 0.
inline std::array<double, 3> StandInFactors(Index r, double gamma) {
  const double weight = 1 - std::sqrt(std::min(1.0, 1 / (static_cast<double>(4 * r + 2) * gamma)));
  return {1, weight, weight};
}

// exp(-z).
Complex Decay(Complex z);

// s_r at count real points, for r up to 8.
void BesselRatioArray(Index r, const double *z, double *s, Index count);

}  // namespace ffed
