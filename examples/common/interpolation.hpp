// Whether a TS can give its state at a time, known before it takes a step.
#pragma once

#include <petscts.h>

#include <cmath>
#include <vector>

namespace examples {

// Times this close, relatively, differ only by rounding.
constexpr PetscReal kSameTime = 1e-13;
inline bool IsLater(PetscReal time, PetscReal other) { return time - other > kSameTime * std::abs(other); }

// Refuses a TS, which must be set up, that can neither interpolate nor be sure to land on each of the times.
// option is the one that asks for them. Collective.
PetscErrorCode RequireStatesAt(TS ts, std::vector<PetscReal> times, const char *option);

}  // namespace examples
