// The SNES objects for the stacked unknowns. They are kept away from the user's DM.
#pragma once

#include "system/accuracy.hpp"

namespace ffed {

// Of the options for the fallback, and for the KSP of any Newton type.
inline constexpr const char *kNewtonSuffix = "ts_ffed_newton_";

// The one that solves each step. It has the TS's prefix.
OwnedSNES CreateCollocationSnes(TS ts);
// Newton-Krylov with a line search, for the steps on which that fails.
OwnedSNES CreateFallbackSnes(TS ts);
// suffix follows the prefix of the TS.
void SetSnesFromOptions(TS ts, SNES snes, const char *suffix);

// SNESReset(), which leaves it fit for stacks of another size.
void ResetSnes(TS ts, SNES snes, const char *suffix);
// Passes on to snes the monitors that the program has set on the SNES of the TS.
void ForwardMonitors(TS ts, SNES snes);
// From the SNES of the TS and from snes.
UserTolerances ReadUserTolerances(TS ts, SNES snes);
// The limit on the iterations of snes, given what the program has set on the SNES of the TS.
PetscInt IterationLimit(TS ts, SNES snes);

}  // namespace ffed
