// Spinodal decomposition: benchmark 1 of NIST's PFHub, https://pages.nist.gov/pfhub.
#pragma once

#include "common/initial_state.hpp"
#include "common/potential.hpp"

namespace examples {

// The benchmark's pattern in the plane z = 0. The terms in z are ours.
PetscReal Ripples(const Point &point);

// The material of both Cahn-Hilliard examples. The defaults are the benchmark's.
struct SpinodalModel {
  PetscReal kappa = 2;
  PetscReal mobility = 5;
  Potential potential = Potential::DoubleWell(5, 0.3, 0.7);

  PetscErrorCode ReadOptions(Settings *settings);
  [[nodiscard]] InitialState Start() const;
  [[nodiscard]] InitialState StartOnSphere() const;
};

}  // namespace examples
