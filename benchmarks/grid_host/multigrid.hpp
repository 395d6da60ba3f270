// Multigrid for a grid of cell centres. A DMDA interpolates linearly only between vertices, and a constant
// in each cell is too rough for a fourth-order operator.
#pragma once

#include <petscts.h>

namespace benchmark {

// If the preconditioner is PCMG, gives it Galerkin coarse grids and, unless -dm_interpolation is set, linear
// interpolation between cell centres. Call it after TSSetFromOptions().
PetscErrorCode SetUpMultigrid(TS ts);

}  // namespace benchmark
