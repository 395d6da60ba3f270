// The SNES type "mixing": Anderson mixing of the iteration x <- x - f(x) (Walker and Ni, SIAM J. Numer.
// Anal. 49, 2011). Unlike PETSc's own accelerators it takes one function evaluation an iteration, and
// keeps its history in single precision, which affects the speed of convergence but not the limit.
#pragma once

#include <petscsnes.h>

namespace ffed {

void RegisterMixingSnes();

// The least-squares fit multiplies each state of the stack f by these, unless they are null. They must
// outlive the solve.
void SetMixingWeights(SNES snes, Vec weights);

}  // namespace ffed
