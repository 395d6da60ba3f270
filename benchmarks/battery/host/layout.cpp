#include "battery/host/layout.hpp"

#include <petscao.h>
#include <petscdmda.h>

#include <numeric>

namespace battery {
namespace {

void CreateDmda(MPI_Comm comm, const Problem &problem, DM *dm) {
  const Grid &grid = problem.grid;
  const DMBoundaryType boundary = grid.periodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE;
  if (grid.dimension == 1) {
    Check(DMDACreate1d(comm, boundary, grid.cells, problem.fields, problem.reach, nullptr, dm));
  } else {
    Check(DMDACreate2d(comm, boundary, boundary, problem.reach > 1 ? DMDA_STENCIL_BOX : DMDA_STENCIL_STAR,
                       grid.cells, grid.cells, PETSC_DECIDE, PETSC_DECIDE, problem.fields, problem.reach,
                       nullptr, nullptr, dm));
  }
  Check(DMSetUp(*dm));
}

}  // namespace

Layout::Layout(MPI_Comm comm, const Problem &problem)
    : comm_(comm), rows_(problem.Size()), whole_(problem.Size()) {
  const int size = problem.Size();
  std::iota(rows_.begin(), rows_.end(), 0);
  if (problem.grid.dimension > 0) {
    AO ordering = nullptr;
    CreateDmda(comm, problem, dm_.Out());
    Check(DMCreateGlobalVector(dm_, model_.Out()));
    Check(DMDAGetAO(dm_, &ordering));
    Check(AOApplicationToPetsc(ordering, size, rows_.data()));
  } else {
    Check(VecCreate(comm, model_.Out()));
    Check(VecSetSizes(model_, PETSC_DECIDE, size));
    Check(VecSetType(model_, VECSTANDARD));
  }

  PetscInt first = 0;
  PetscInt last = 0;
  Check(VecGetOwnershipRange(model_, &first, &last));
  own_unknowns_.resize(last - first);
  for (int unknown = 0; unknown < size; ++unknown) {
    if (rows_[unknown] >= first && rows_[unknown] < last) own_unknowns_[rows_[unknown] - first] = unknown;
  }

  Owned<IS, ISDestroy> sources;
  Check(ISCreateGeneral(PETSC_COMM_SELF, size, rows_.data(), PETSC_COPY_VALUES, sources.Out()));
  Check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, whole_.data(), whole_vector_.Out()));
  Check(VecScatterCreate(model_, sources, whole_vector_, nullptr, to_whole_.Out()));
}

void Layout::CreateJacobian(Mat *matrix) const {
  if (Dm()) return Check(DMCreateMatrix(dm_, matrix));
  CreateMatrix(static_cast<PetscInt>(rows_.size()), matrix);
}

void Layout::CreateMatrix(PetscInt entries_per_row, Mat *matrix) const {
  const auto rows = static_cast<PetscInt>(own_unknowns_.size());
  Check(MatCreateAIJ(comm_, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, entries_per_row, nullptr,
                     entries_per_row, nullptr, matrix));
}

const State &Layout::Gather(Vec vector) {
  Check(VecScatterBegin(to_whole_, vector, whole_vector_, INSERT_VALUES, SCATTER_FORWARD));
  Check(VecScatterEnd(to_whole_, vector, whole_vector_, INSERT_VALUES, SCATTER_FORWARD));
  return whole_;
}

void Layout::Distribute(const State &state, Vec vector) const {
  PetscScalar *values = nullptr;
  Check(VecGetArrayWrite(vector, &values));
  for (size_t row = 0; row < own_unknowns_.size(); ++row) values[row] = state[own_unknowns_[row]];
  Check(VecRestoreArrayWrite(vector, &values));
}

}  // namespace battery
