#include "plain_host/discretisation.hpp"

#include <algorithm>
#include <array>
#include <cstddef>

namespace benchmark {
namespace {

struct Offset {
  PetscInt i;
  PetscInt j;
};

// The Laplacian's five points, then the eight that its square adds.
constexpr std::size_t kNearPoints = 5;
constexpr std::array<Offset, 13> kStencil{{{0, 0},
                                           {-1, 0},
                                           {1, 0},
                                           {0, -1},
                                           {0, 1},
                                           {-1, -1},
                                           {1, -1},
                                           {-1, 1},
                                           {1, 1},
                                           {-2, 0},
                                           {2, 0},
                                           {0, -2},
                                           {0, 2}}};

std::size_t StencilPoints(const DMDALocalInfo &info) { return info.sw == 1 ? kNearPoints : kStencil.size(); }

std::size_t EntryCount(const DMDALocalInfo &info) { return StencilPoints(info) * info.xm * info.ym; }

// A state with its ghost cells, indexed [j][i].
struct Ghosted {
  DMDALocalInfo info{};
  Vec local = nullptr;
  const PetscScalar **values = nullptr;
};

PetscErrorCode GetGhosted(DM grid, Vec u, Ghosted *ghosted) {
  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(grid, &ghosted->info));
  PetscCall(DMGetLocalVector(grid, &ghosted->local));
  PetscCall(DMGlobalToLocal(grid, u, INSERT_VALUES, ghosted->local));
  PetscCall(DMDAVecGetArrayRead(grid, ghosted->local, &ghosted->values));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode RestoreGhosted(DM grid, Ghosted *ghosted) {
  PetscFunctionBeginUser;
  PetscCall(DMDAVecRestoreArrayRead(grid, ghosted->local, &ghosted->values));
  PetscCall(DMRestoreLocalVector(grid, &ghosted->local));
  PetscFunctionReturn(kSuccess);
}

// Writes the chemical potential of count cells of row j, from column first. terms.kappa is per cell area.
void PotentialRow(DoubleWell well, Terms terms, const PetscScalar *const *u, PetscInt j, PetscInt first,
                  PetscInt count, PetscScalar *__restrict mu) {
  const PetscScalar *south = u[j - 1] + first;
  const PetscScalar *row = u[j] + first;
  const PetscScalar *north = u[j + 1] + first;
  for (PetscInt i = 0; i < count; ++i) {
    mu[i] = terms.well * well.Slope(row[i]) + terms.linear * row[i] -
            terms.kappa * (row[i - 1] + row[i + 1] + south[i] + north[i] - 4 * row[i]);
  }
}

Terms Scaled(Terms terms, double factor, double inverse_area) {
  return {factor * terms.well, factor * terms.linear, factor * inverse_area * terms.kappa};
}

// Coordinate-format assembly finds each entry's place once, so that filling the matrix searches nothing.
PetscErrorCode CreateStencilMatrix(DM grid, Mat *matrix) {
  DMDALocalInfo info;
  ISLocalToGlobalMapping mapping = nullptr;
  std::vector<PetscInt> rows;
  std::vector<PetscInt> columns;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(grid, &info));
  rows.reserve(EntryCount(info));
  columns.reserve(EntryCount(info));
  for (PetscInt j = info.ys; j < info.ys + info.ym; ++j) {
    for (PetscInt i = info.xs; i < info.xs + info.xm; ++i) {
      const PetscInt row = (j - info.gys) * info.gxm + i - info.gxs;
      for (std::size_t k = 0; k < StencilPoints(info); ++k) {
        rows.push_back(row);
        columns.push_back(row + kStencil[k].j * info.gxm + kStencil[k].i);
      }
    }
  }
  PetscCall(MatCreate(PetscObjectComm(reinterpret_cast<PetscObject>(grid)), matrix));
  PetscCall(MatSetSizes(*matrix, info.xm * info.ym, info.xm * info.ym, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetType(*matrix, MATAIJ));
  PetscCall(DMGetLocalToGlobalMapping(grid, &mapping));
  PetscCall(MatSetLocalToGlobalMapping(*matrix, mapping, mapping));
  PetscCall(MatSetPreallocationCOOLocal(*matrix, static_cast<PetscCount>(rows.size()), rows.data(),
                                        columns.data()));
  PetscCall(MatSetDM(*matrix, grid));
  PetscFunctionReturn(kSuccess);
}

}  // namespace

double Discretisation::InverseCellArea(const DMDALocalInfo &info) const {
  return PetscSqr(static_cast<double>(info.mx) / problem_.length);
}

PetscErrorCode Discretisation::CreateGrid(MPI_Comm comm, DM *grid) {
  DMDALocalInfo info;

  PetscFunctionBeginUser;
  PetscCall(DMDACreate2d(comm, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC,
                         problem_.conserved ? DMDA_STENCIL_BOX : DMDA_STENCIL_STAR, problem_.cells,
                         problem_.cells, PETSC_DECIDE, PETSC_DECIDE, 1, problem_.conserved ? 2 : 1, nullptr,
                         nullptr, grid));
  PetscCall(DMSetUp(*grid));
  PetscCall(DMDASetGetMatrix(*grid, CreateStencilMatrix));
  PetscCall(DMDAGetLocalInfo(*grid, &info));
  matrix_entries_.resize(EntryCount(info));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Discretisation::SetInitialState(DM grid, Vec u) const {
  DMDALocalInfo info;
  PetscScalar **values = nullptr;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(grid, &info));
  PetscCall(DMDAVecGetArray(grid, u, &values));
  for (PetscInt j = info.ys; j < info.ys + info.ym; ++j) {
    for (PetscInt i = info.xs; i < info.xs + info.xm; ++i) values[j][i] = problem_.InitialValue(i, j);
  }
  PetscCall(DMDAVecRestoreArray(grid, u, &values));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Discretisation::Energy(DM grid, Vec u, PetscReal *energy) const {
  Ghosted state;
  PetscReal sum = 0;

  PetscFunctionBeginUser;
  PetscCall(GetGhosted(grid, u, &state));
  for (PetscInt j = state.info.ys; j < state.info.ys + state.info.ym; ++j) {
    for (PetscInt i = state.info.xs; i < state.info.xs + state.info.xm; ++i) {
      sum += problem_.CellEnergy(state.values[j][i], state.values[j][i + 1], state.values[j + 1][i]);
    }
  }
  PetscCall(RestoreGhosted(grid, &state));
  PetscCallMPI(MPI_Allreduce(&sum, energy, 1, MPIU_REAL, MPI_SUM,
                             PetscObjectComm(reinterpret_cast<PetscObject>(grid))));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Discretisation::ChemicalPotential(DM grid, Vec u, Vec mu) const {
  Ghosted state;
  PetscScalar *values = nullptr;

  PetscFunctionBeginUser;
  PetscCall(GetGhosted(grid, u, &state));
  PetscCall(VecGetArrayWrite(mu, &values));
  const DMDALocalInfo &info = state.info;
  for (PetscInt j = 0; j < info.ym; ++j) {
    PotentialRow(problem_.well, Scaled(All(), 1, InverseCellArea(info)), state.values, info.ys + j, info.xs,
                 info.xm, &values[j * info.xm]);
  }
  PetscCall(VecRestoreArrayWrite(mu, &values));
  PetscCall(RestoreGhosted(grid, &state));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Discretisation::Residual(DM grid, Terms terms, double sign, Vec u, Vec u_t, Vec result) {
  Ghosted state;
  const PetscScalar *rate = nullptr;
  PetscScalar *values = nullptr;

  PetscFunctionBeginUser;
  PetscCall(GetGhosted(grid, u, &state));
  if (u_t != nullptr) PetscCall(VecGetArrayRead(u_t, &rate));
  PetscCall(VecGetArrayWrite(result, &values));
  const DMDALocalInfo info = state.info;
  const double inverse_area = InverseCellArea(info);
  terms = Scaled(terms, sign * problem_.mobility * (problem_.conserved ? inverse_area : 1), inverse_area);

  // Cahn-Hilliard keeps three rows of the potential, each with a ghost cell at either end.
  const PetscInt width = info.xm + 2;
  potential_rows_.resize(std::size_t{3} * width);
  std::array<PetscScalar *, 3> mu{&potential_rows_[0], &potential_rows_[width],
                                  &potential_rows_[width + width]};
  const auto advance_to_row = [&](PetscInt j) {
    std::rotate(mu.begin(), mu.begin() + 1, mu.end());
    PotentialRow(problem_.well, terms, state.values, j + 1, info.xs - 1, width, mu[2]);
  };
  if (problem_.conserved) {
    advance_to_row(info.ys - 2);
    advance_to_row(info.ys - 1);
  }
  for (PetscInt j = 0; j < info.ym; ++j) {
    const PetscInt start = j * info.xm;
    PetscScalar *__restrict row = &values[start];
    if (problem_.conserved) {
      advance_to_row(info.ys + j);
      for (PetscInt i = 0; i < info.xm; ++i) {
        row[i] = 4 * mu[1][i + 1] - mu[1][i] - mu[1][i + 2] - mu[0][i + 1] - mu[2][i + 1];
      }
    } else {
      PotentialRow(problem_.well, terms, state.values, info.ys + j, info.xs, info.xm, row);
    }
    if (rate == nullptr) continue;
    for (PetscInt i = 0; i < info.xm; ++i) row[i] += rate[start + i];
  }
  PetscCall(VecRestoreArrayWrite(result, &values));
  if (u_t != nullptr) PetscCall(VecRestoreArrayRead(u_t, &rate));
  PetscCall(RestoreGhosted(grid, &state));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Discretisation::Jacobian(DM grid, Terms terms, double sign, Vec u, double shift, Mat matrix) {
  Ghosted state;

  PetscFunctionBeginUser;
  PetscCall(GetGhosted(grid, u, &state));
  const DMDALocalInfo info = state.info;
  const DoubleWell well = problem_.well;
  const double inverse_area = InverseCellArea(info);
  terms = Scaled(terms, sign * problem_.mobility * (problem_.conserved ? inverse_area : 1), inverse_area);
  const auto curvature = [&](PetscInt i, PetscInt j) {
    return terms.well * well.Curvature(state.values[j][i]) + terms.linear;
  };

  PetscScalar *entry = matrix_entries_.data();
  for (PetscInt j = info.ys; j < info.ys + info.ym; ++j) {
    for (PetscInt i = info.xs; i < info.xs + info.xm; ++i) {
      if (!problem_.conserved) {
        *entry++ = shift + curvature(i, j) + 4 * terms.kappa;
        entry = std::fill_n(entry, 4, -terms.kappa);
        continue;
      }
      *entry++ = shift + 4 * curvature(i, j) + 20 * terms.kappa;
      for (std::size_t k = 1; k < kNearPoints; ++k) {
        *entry++ = -curvature(i + kStencil[k].i, j + kStencil[k].j) - 8 * terms.kappa;
      }
      entry = std::fill_n(entry, 4, 2 * terms.kappa);
      entry = std::fill_n(entry, 4, terms.kappa);
    }
  }
  PetscCall(RestoreGhosted(grid, &state));
  PetscCall(MatSetValuesCOO(matrix, matrix_entries_.data(), INSERT_VALUES));
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
