// The filters that take the defect of a step to its local error. At z >= 0 they are
//
//   stiff:  sqrt(2r + 1) gamma (gamma z)^r / (1 + gamma z)^(r + 1),    smooth:  1 / (1 + gamma z).
#pragma once

#include "support/dense.hpp"

namespace ffed {

// With this gamma the stiff filter matches the propagator's coefficient of psi_r at small z too.
inline double FilterGamma(Index r) {
  double product = 1;
  for (Index k = r + 1; k <= 2 * r; ++k) product /= static_cast<double>(k);
  return std::pow(product / static_cast<double>(2 * r + 1), 1 / static_cast<double>(r + 1));
}

// The most error that a defect can cause at any z >= 0, as a share of what the same size of smoothed defect
// stands for. Most comes from a wrong damping term, through the propagator's coefficient of psi_(r-1).
inline double SoftDefectWeight(Index r) {
  return r == 1 ? 1 : std::sqrt(static_cast<double>(2 * r - 1)) / static_cast<double>(r * (r - 1));
}

}  // namespace ffed
