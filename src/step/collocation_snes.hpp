// The SNES objects for the stacked unknowns. They are kept away from the user's DM.
#pragma once

#include "system/accuracy.hpp"

namespace ffed {

// The one that solves each step. It has the TS's prefix.
OwnedSNES CreateCollocationSnes(TS ts);
void SetCollocationSnesFromOptions(TS ts, SNES snes);
// Newton-Krylov with a line search, for the steps on which that fails.
OwnedSNES CreateFallbackSnes(TS ts);

// Passes on to snes the monitors that the program has set on the SNES of the TS.
void ForwardMonitors(TS ts, SNES snes);
// From the SNES of the TS and from snes.
UserTolerances ReadUserTolerances(TS ts, SNES snes);
// The limit on the iterations of snes, given what the program has set on the SNES of the TS.
PetscInt IterationLimit(TS ts, SNES snes);

}  // namespace ffed
