// Tells a KSP that the user has configured from one that PETSc has given its defaults.
#pragma once

#include "support/handle.hpp"

namespace ffed {

inline constexpr double kPetscKspTolerance = 1e-5;
inline constexpr PetscInt kPetscKspIterations = 10000;

// Whether any option under the prefix is for a KSP or its PC.
bool HasSolverOptions(TS ts, const std::string &prefix);
// Whether the program or its options have chosen or tuned the KSP of the TS.
bool UserConfiguredKsp(TS ts);
// To be called before the KSP reads its options. A type that it has by then is the program's choice, even if
// it is also PETSc's default.
void NoteKspTypesSetInCode(TS ts);

}  // namespace ffed
