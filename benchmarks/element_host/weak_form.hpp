// Cahn-Hilliard in (c, mu) with PFHub's material, as pointwise terms for PETSc's own finite elements.
#pragma once

#include <petscdm.h>

namespace benchmark {

// Gives the mesh two bilinear fields, and the residual, the Jacobian and the energy density.
PetscErrorCode Discretise(DM mesh);

}  // namespace benchmark
