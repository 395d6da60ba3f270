// PETSc's explicit Runge-Kutta methods, at a tolerance near rounding.
#pragma once

#include "battery/problems/problem.hpp"

namespace battery {

// The final state by a -ts_rk_type. Each rank computes it alone.
State SolveByRungeKutta(const Problem &problem, const std::string &type);

}  // namespace battery
