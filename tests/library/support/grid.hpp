// Phase-field problems on a DMDA of unit spacing.
#pragma once

#include <petscdmda.h>

#include "problems.hpp"

namespace ffed::test {

enum class Wall { kPeriodic, kNoFlux, kDirichlet };

class Grid {
 public:
  // ranks_along_x of 0 lets PETSc choose the layout.
  Grid(const std::vector<PetscInt> &sizes, const std::vector<Wall> &walls, PetscInt ranks_along_x = 0);

  // weight times minus the Laplacian.
  OwnedMat Laplacian(double weight) const;
  // The same field on any number of ranks, in the ordering of a global vector.
  Matrix Noise(double amplitude) const;

  // Allen-Cahn, or Cahn-Hilliard if conserved, with the double well (y^2 - 1)^2 / 4.
  void Declare(Experiment &run, double kappa, bool conserved) const;

  Owned<DM, DMDestroy> dm;

 private:
  std::array<PetscInt, 3> sizes_{1, 1, 1};
  std::vector<Wall> walls_;
};

// Cahn-Hilliard as a program that knows nothing of ffed would pose it.
class UndeclaredCahnHilliard {
 public:
  enum class Form { kRhs, kImex, kImplicit };
  UndeclaredCahnHilliard(const Grid &grid, Experiment &run, Form form);

  double Energy(Vec y) const;

 private:
  // out = L (y^3 - y) and L L y, each if asked.
  void Apply(bool nonlinear, bool linear, Vec y, Vec out) const;
  void FillJacobian(bool nonlinear, double sign, double shift, Vec y, Mat out) const;

  Form form_;
  OwnedMat laplacian_;
  OwnedMat biharmonic_;
  OwnedVec work_;
};

}  // namespace ffed::test
