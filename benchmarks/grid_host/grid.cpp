#include "grid_host/grid.hpp"

#include "common/solve.hpp"
#include "grid_host/patch.hpp"
#include "grid_host/stencil_row.hpp"

namespace benchmark {

PetscErrorCode CreateModelGrid(MPI_Comm comm, const Model &model, DM *grid) {
  const DMBoundaryType side = model.walls ? DM_BOUNDARY_NONE : DM_BOUNDARY_PERIODIC;
  const PetscInt n = model.cells;

  PetscFunctionBeginUser;
  if (model.dimensions == 2) {
    PetscCall(DMDACreate2d(comm, side, side, DMDA_STENCIL_BOX, n, n, PETSC_DECIDE, PETSC_DECIDE, 1,
                           StencilRow::kReach, nullptr, nullptr, grid));
  } else {
    PetscCall(DMDACreate3d(comm, side, side, side, DMDA_STENCIL_BOX, n, n, n, PETSC_DECIDE, PETSC_DECIDE,
                           PETSC_DECIDE, 1, StencilRow::kReach, nullptr, nullptr, nullptr, grid));
  }
  // Between walls, only a grid of cells can halve an even count.
  if (model.walls) PetscCall(DMDASetInterpolationType(*grid, DMDA_Q0));
  PetscCall(DMSetUp(*grid));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode CreateInitialState(DM grid, const Model &model, Vec *c) {
  DMDALocalInfo info;
  PetscScalar *values = nullptr;
  const auto centre = [&](PetscInt i) { return (static_cast<double>(i) + 0.5) * model.spacing; };

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(grid, &info));
  PetscCall(DMCreateGlobalVector(grid, c));
  PetscCall(VecGetArrayWrite(*c, &values));
  PetscScalar *next = values;
  Patch(info).ForEachCell(0, [&](const Position &cell, PetscInt /*index*/) {
    *next++ = SpinodalStart(centre(cell[0]), centre(cell[1]), info.dim == 3 ? centre(cell[2]) : 0);
  });
  PetscCall(VecRestoreArrayWrite(*c, &values));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode CreateJacobianMatrix(DM grid, Mat *matrix) {
  DMDALocalInfo info;
  ISLocalToGlobalMapping mapping = nullptr;
  PetscErrorCode status = kSuccess;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(grid, &info));
  const Patch patch(info);
  StencilRow zeros(patch, info.dim);
  const PetscInt rows = info.xm * info.ym * info.zm;
  PetscCall(MatCreateAIJ(PetscObjectComm(reinterpret_cast<PetscObject>(grid)), rows, rows, PETSC_DETERMINE,
                         PETSC_DETERMINE, zeros.Size(), nullptr, zeros.Size(), nullptr, matrix));
  PetscCall(DMGetLocalToGlobalMapping(grid, &mapping));
  PetscCall(MatSetLocalToGlobalMapping(*matrix, mapping, mapping));
  PetscCall(MatSetDM(*matrix, grid));
  patch.ForEachCell(0, [&](const Position &cell, PetscInt index) {
    if (status == kSuccess) status = zeros.MoveInto(*matrix, cell, index);
  });
  PetscCall(status);
  PetscCall(Assemble(*matrix));
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
