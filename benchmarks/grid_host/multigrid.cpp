#include "grid_host/multigrid.hpp"

#include <petscdmda.h>

#include "common/problem.hpp"
#include "common/solve.hpp"
#include "grid_host/patch.hpp"

namespace benchmark {
namespace {

// A fine centre is a quarter of the way from its parent's centre to the next one.
constexpr double kFarWeight = 0.25;

PetscErrorCode AddInterpolationRow(const Patch &coarse, PetscInt dimensions, const Position &cell,
                                   PetscInt row, Mat matrix) {
  PetscFunctionBeginUser;
  for (int corner = 0; corner < 1 << dimensions; ++corner) {
    Position source{};
    double weight = 1;
    for (int axis = 0; axis < dimensions; ++axis) {
      const bool far = ((corner >> axis) & 1) != 0;
      const PetscInt parent = cell[axis] / 2;
      const PetscInt next = parent + (cell[axis] % 2 == 0 ? -1 : 1);
      source[axis] = far && !coarse.IsBehindWall(next) ? next : parent;
      weight *= far ? kFarWeight : 1 - kFarWeight;
    }
    PetscCall(MatSetValueLocal(matrix, row, coarse.Index(source), weight, ADD_VALUES));
  }
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode CreateCellInterpolation(DM coarse_grid, DM fine_grid, Mat *matrix) {
  MPI_Comm comm = PetscObjectComm(reinterpret_cast<PetscObject>(fine_grid));
  DMDALocalInfo coarse;
  DMDALocalInfo fine;
  ISLocalToGlobalMapping rows = nullptr;
  ISLocalToGlobalMapping columns = nullptr;
  PetscErrorCode status = kSuccess;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(coarse_grid, &coarse));
  PetscCall(DMDAGetLocalInfo(fine_grid, &fine));
  const PetscInt corners = 1 << fine.dim;
  PetscCall(MatCreateAIJ(comm, fine.xm * fine.ym * fine.zm, coarse.xm * coarse.ym * coarse.zm,
                         PETSC_DETERMINE, PETSC_DETERMINE, corners, nullptr, corners, nullptr, matrix));
  PetscCall(DMGetLocalToGlobalMapping(fine_grid, &rows));
  PetscCall(DMGetLocalToGlobalMapping(coarse_grid, &columns));
  PetscCall(MatSetLocalToGlobalMapping(*matrix, rows, columns));
  const Patch sources(coarse);
  Patch(fine).ForEachCell(0, [&](const Position &cell, PetscInt row) {
    if (status == kSuccess) status = AddInterpolationRow(sources, fine.dim, cell, row, *matrix);
  });
  PetscCall(status);
  PetscCall(Assemble(*matrix));
  PetscFunctionReturn(kSuccess);
}

// Sets the interpolations to this level, whose grid is given, and to all coarser ones.
PetscErrorCode SetCellInterpolations(PC pc, PetscInt level, DM grid) {
  DMDALocalInfo info;
  DM coarse = nullptr;
  Mat interpolation = nullptr;

  PetscFunctionBeginUser;
  if (level < 1) PetscFunctionReturn(kSuccess);
  PetscCall(DMDAGetLocalInfo(grid, &info));
  PetscCheck(info.mx % 2 == 0, PetscObjectComm(reinterpret_cast<PetscObject>(grid)), PETSC_ERR_ARG_INCOMP,
             "Multigrid cannot halve %" PetscInt_FMT " cells: lower -pc_mg_levels", info.mx);
  PetscCall(DMCoarsen(grid, MPI_COMM_NULL, &coarse));
  PetscCall(CreateCellInterpolation(coarse, grid, &interpolation));
  PetscCall(PCMGSetInterpolation(pc, level, interpolation));
  PetscCall(MatDestroy(&interpolation));
  PetscCall(SetCellInterpolations(pc, level - 1, coarse));
  PetscCall(DMDestroy(&coarse));
  PetscFunctionReturn(kSuccess);
}

}  // namespace

PetscErrorCode SetUpMultigrid(TS ts) {
  PetscBool from_dm = PETSC_FALSE;
  PetscBool multigrid = PETSC_FALSE;
  PetscInt levels = 0;
  PC pc = nullptr;
  DM grid = nullptr;

  PetscFunctionBeginUser;
  PetscOptionsBegin(PetscObjectComm(reinterpret_cast<PetscObject>(ts)), nullptr, "Multigrid", nullptr);
  PetscCall(PetscOptionsBool("-dm_interpolation", "Use the DMDA's interpolation: Q1, or Q0 between walls",
                             nullptr, from_dm, &from_dm, nullptr));
  PetscOptionsEnd();
  PetscCall(GetPreconditioner(ts, &pc));
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(pc), PCMG, &multigrid));
  if (!multigrid) PetscFunctionReturn(kSuccess);
  PetscCall(PCMGSetGalerkin(pc, PC_MG_GALERKIN_BOTH));
  PetscCall(PCMGGetLevels(pc, &levels));
  PetscCall(TSGetDM(ts, &grid));
  if (!from_dm) PetscCall(SetCellInterpolations(pc, levels - 1, grid));
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
