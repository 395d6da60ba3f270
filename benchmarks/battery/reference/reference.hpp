// Final states that owe nothing to ffed. Each is quick enough to need no cache.
#pragma once

#include "battery/problems/problem.hpp"

namespace battery {

// The most that a reference may differ from its confirmation. It moves a ratio by 0.01 at the tolerance 1e-9.
inline constexpr double kMostDisagreement = 1e-11;

struct Solution {
  std::string method;
  State state;
};

Solution Reference(const Problem &problem);
// By another method, which may be much slower.
Solution Confirmation(const Problem &problem);

}  // namespace battery
