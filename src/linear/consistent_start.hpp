// Repairs the algebraic variables of a start, by Newton's method on a vanishing backward Euler step.
#pragma once

#include "linear/model.hpp"

namespace ffed {

// point.y changes only if the iteration converges and moves no differential variable. False if it did
// not converge, where a better resolvent may.
bool MakeConsistentStart(System &system, Resolvent &resolvent, LinearizationPoint point);

}  // namespace ffed
