// The bulk free energy density f(u).
#pragma once

#include <ffed/ffed.h>

#include "common/options.hpp"

namespace examples {

struct Potential {
  // False: the double well  height (u - low)^2 (high - u)^2 - tilt u^3 (10 - 15u + 6u^2).
  // True: Flory-Huggins  u ln u + (1 - u) ln(1 - u) + chi u (1 - u),  on 0 < u < 1.
  bool logarithmic = false;
  PetscReal height = 1;
  PetscReal low = 0;
  PetscReal high = 1;
  PetscReal tilt = 0;
  PetscReal chi = 3;

  static Potential DoubleWell(PetscReal well_height, PetscReal low_well, PetscReal high_well);

  PetscErrorCode ReadOptions(Settings *settings);
  // The top of the barrier between the phases, but for the tilt.
  [[nodiscard]] PetscReal Centre() const { return logarithmic ? 0.5 : (low + high) / 2; }
  // Sets result[k] to derivative 0, 1 or 2 of f at u[k]; NaN outside the domain.
  void Evaluate(PetscInt derivative, PetscInt count, const PetscScalar u[], PetscScalar result[]) const;
  // Makes any TS type cut a step that leaves the domain. A mixed state holds (u, mu) pairs.
  PetscErrorCode GuardDomain(TS ts, bool mixed = false) const;
};

// A TSFFEDPointwiseFn whose context is a Potential.
PetscErrorCode EvaluatePotential(PetscInt derivative, PetscInt first, PetscInt count, const PetscScalar u[],
                                 PetscScalar result[], void *ctx);

}  // namespace examples
