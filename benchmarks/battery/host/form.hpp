// The ways in which a problem is given to a TS.
#pragma once

#include <memory>

#include "battery/host/layout.hpp"
#include "battery/problems/equations.hpp"

namespace battery {

// Holds what the callbacks of the TS need, so it must last as long as the TS runs.
class Form {
 public:
  virtual ~Form() = default;
  // How many rows of the function this rank has evaluated.
  long long rows_evaluated = 0;
};

enum class Jacobian { kExact, kNone };

// As a program that knows nothing of ffed would: a right-hand side, or a residual if there is a mass.
std::unique_ptr<Form> PoseUndeclared(TS ts, Layout &layout, Equations &equations, Jacobian jacobian);
// As a gradient system, through ffed's declarations.
std::unique_ptr<Form> PoseDeclared(TS ts, Layout &layout, const Equations &equations,
                                   const GradientFlow &flow);

}  // namespace battery
