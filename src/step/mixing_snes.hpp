// The SNES type "mixing": Anderson mixing of the iteration x <- x - f(x) (Walker and Ni, SIAM J. Numer.
// Anal. 49, 2011). Unlike PETSc's own accelerators it takes one function evaluation an iteration, and
// keeps its history in single precision, which affects the speed of convergence but not the limit.
#pragma once

#include <petscsnes.h>

#include <functional>

namespace ffed {

void RegisterMixingSnes();

struct MixingHooks {
  // The least-squares fit multiplies each state of the stack f by these, unless they are null. They must
  // outlive the solve.
  Vec weights = nullptr;
  // Replaces the Euclidean norm of f, so that a caller who needs other norms too can take them in one pass.
  std::function<double(Vec x, Vec f)> norm;
};

void SetMixingHooks(SNES snes, MixingHooks hooks);

}  // namespace ffed
