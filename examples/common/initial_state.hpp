// The start of a run: a formula, seeded noise, or a file.
#pragma once

#include "common/space.hpp"

namespace examples {

// The phase field starts as mean + amplitude * pattern.
struct InitialState {
  PetscReal mean = 0;
  PetscReal amplitude = 1;
  Formula pattern;
};

// Applies the -initial options to these defaults. Collective.
PetscErrorCode SetInitialState(InitialState start, const Space &space, Vec state);

}  // namespace examples
