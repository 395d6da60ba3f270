// The mobility operator K(c) = -div(m c (1 - c) grad) on a grid.
#pragma once

#include "common/grid.hpp"

namespace examples {

class DegenerateMobility {
 public:
  PetscErrorCode Create(const Grid &grid, PetscReal mobility);
  // The callbacks of TSFFEDSetMobilityFunction(), whose context is a DegenerateMobility.
  static PetscErrorCode Fill(TS ts, Vec c, Mat matrix, void *ctx);
  static PetscErrorCode Apply(TS ts, Vec c, Vec v, Vec product, void *ctx);

 private:
  [[nodiscard]] PetscReal OnFace(PetscScalar left, PetscScalar right) const;

  const Grid *grid_ = nullptr;
  PetscReal mobility_ = 0;
  OwnedVec ghosted_c_, ghosted_v_;
};

}  // namespace examples
