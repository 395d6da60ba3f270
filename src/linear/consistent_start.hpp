// Repairs the algebraic variables of a start, by Newton's method on a vanishing backward Euler step.
#pragma once

#include "system/pencil.hpp"

namespace ffed {

// point.y is y. It stays as it is unless the iteration converges and moves no differential variable.
void MakeConsistentStart(System &system, Pencil &pencil, LinearizationPoint point, Vec y);

}  // namespace ffed
