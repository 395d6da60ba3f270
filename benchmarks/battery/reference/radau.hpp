// The Radau IIA method of order 5, with dense solves and step doubling.
#pragma once

#include "battery/problems/problem.hpp"

namespace battery {

// The final state of a system of ODEs or DAEs with a constant mass.
State SolveByRadau(const Problem &problem);

}  // namespace battery
