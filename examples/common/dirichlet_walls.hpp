// Prescribed values on the walls of a grid, as part of the potential.
//
// A wall face of weight w and value g adds (kappa w / 2) (u - g)^2 to its cell's energy. The Laplacian
// holds the u^2 term, and so stays one that transforms diagonalise; the other two terms go here.
// The spectral Laplacian has no faces. There the energy is that of u - g, for a linear g with the walls'
// values.
#pragma once

#include "common/grid.hpp"
#include "common/potential.hpp"

namespace examples {

class PotentialWithWalls {
 public:
  // wall_values is the value at the low end and at the high end of each Dirichlet axis.
  // A is -kappa Laplacian.
  PetscErrorCode Create(const Grid &grid, const Potential &bulk, PetscReal kappa, Mat A,
                        const std::array<PetscReal, 2> &wall_values);
  // A TSFFEDPointwiseFn whose context is a PotentialWithWalls.
  static PetscErrorCode Evaluate(PetscInt derivative, PetscInt first, PetscInt count, const PetscScalar u[],
                                 PetscScalar result[], void *ctx);

 private:
  struct WallTerm {
    PetscInt node;
    PetscReal slope;
    PetscReal constant;
  };

  PetscErrorCode Lift(const Grid &grid, PetscReal kappa, Mat A, const std::array<PetscReal, 2> &wall_values);

  Potential bulk_;
  std::vector<WallTerm> terms_;  // Sorted by node.
};

}  // namespace examples
