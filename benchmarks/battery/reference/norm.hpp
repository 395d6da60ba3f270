// The norm in which a TS measures errors.
#pragma once

#include "battery/problems/problem.hpp"

namespace battery {

// The RMS of the difference over absolute_scale + |right|. Over a tolerance, it is PETSc's weighted norm.
inline double Distance(const Problem &problem, const State &state, const State &right) {
  double sum = 0;
  for (size_t k = 0; k < right.size(); ++k)
    sum += std::pow((state[k] - right[k]) / (problem.absolute_scale + std::abs(right[k])), 2);
  return std::sqrt(sum / static_cast<double>(right.size()));
}

}  // namespace battery
