// The model's DMDA, with its initial state and its matrix.
#pragma once

#include <petscdmda.h>

#include "grid_host/model.hpp"

namespace benchmark {

PetscErrorCode CreateModelGrid(MPI_Comm comm, const Model &model, DM *grid);
PetscErrorCode CreateInitialState(DM grid, const Model &model, Vec *c);

// An assembled matrix with the stencil's pattern. The DMDA's own would store a box of 25 or 125 points.
PetscErrorCode CreateJacobianMatrix(DM grid, Mat *matrix);

}  // namespace benchmark
