// Checks across the options that name files.
#pragma once

#include <petscsys.h>

namespace examples {

// Refuses an output that would overwrite an input or another output, and a -ts_view_solution file that
// PETSc would find unwritable only after the run. Collective.
PetscErrorCode CheckPathOptions();

}  // namespace examples
