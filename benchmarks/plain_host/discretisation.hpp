// Five-point finite differences for a benchmark problem on a DMDA, or on any coarsening of it.
#pragma once

#include <petscdmda.h>

#include <vector>

#include "common/problem.hpp"

namespace benchmark {

// The chemical potential well f'(u) + linear u - kappa Laplace u, or one side of its split.
struct Terms {
  double well;
  double linear;
  double kappa;
};

class Discretisation {
 public:
  explicit Discretisation(const Problem &problem) : problem_(problem) {}

  [[nodiscard]] Terms All() const { return {1, 0, problem_.kappa}; }
  [[nodiscard]] Terms Stiff() const { return {0, problem_.shift, problem_.kappa}; }
  [[nodiscard]] Terms Nonstiff() const { return {1, -problem_.shift, 0}; }

  [[nodiscard]] double CellArea() const { return problem_.Spacing() * problem_.Spacing(); }

  // The grid's matrices have the stencil's own pattern: 13 points for Cahn-Hilliard, 5 for Allen-Cahn.
  PetscErrorCode CreateGrid(MPI_Comm comm, DM *grid);
  PetscErrorCode SetInitialState(DM grid, Vec u) const;
  PetscErrorCode Energy(DM grid, Vec u, PetscReal *energy) const;
  PetscErrorCode ChemicalPotential(DM grid, Vec u, Vec mu) const;

  // result = u_t + sign K mu(u). A null u_t counts as zero.
  PetscErrorCode Residual(DM grid, Terms terms, double sign, Vec u, Vec u_t, Vec result);
  // matrix = shift I + sign K mu'(u).
  PetscErrorCode Jacobian(DM grid, Terms terms, double sign, Vec u, double shift, Mat matrix);

 private:
  [[nodiscard]] double InverseCellArea(const DMDALocalInfo &info) const;

  Problem problem_;
  std::vector<PetscScalar> potential_rows_;
  std::vector<PetscScalar> matrix_entries_;
};

}  // namespace benchmark
