// Refuses a problem that cannot fit in memory, before any of it is allocated.
#pragma once

#include <petscsys.h>

#include <string>

namespace examples {

// bytes is the least that all ranks together will need, and problem says for what. Collective.
PetscErrorCode RequireMemory(double bytes, const std::string &problem);

}  // namespace examples
