// The manufactured solution of benchmark 7a of NIST's PFHub: a moving wavy interface,
//
//   eta = (1 - tanh z) / 2,  z = (y - alpha(x, t)) / sqrt(2 kappa),
//
// which solves eta' = -4 eta (eta - 1) (eta - 1/2) + kappa Laplacian(eta) + S.
#pragma once

#include "common/grid.hpp"

namespace examples {

struct ManufacturedInterface {
  const Grid *grid;
  PetscReal kappa;

  [[nodiscard]] PetscReal Solution(const Point &point, PetscReal time) const;
  // S: a TSFFEDForcingFn whose context is a ManufacturedInterface.
  static PetscErrorCode Source(TS ts, PetscReal time, Vec source, void *ctx);
  // Prints the L2 norm of the error at the end of the run. Collective.
  PetscErrorCode PrintError(TS ts, Vec state) const;
};

}  // namespace examples
