// What the binding of an interpreted language needs of the library, beyond ffed.h.
//
// A density is not collective, so it cannot tell the other ranks that it has failed. A binding therefore
// composes a function of this type on the TS while it declares the density. ffed calls it on all ranks after
// each pass over a state. It also hands such a density far more points at a time, as each call is dear.
#pragma once

#include <petscvec.h>

namespace ffed {

using EndOfPassFn = PetscErrorCode(Vec state, void *density_context);
inline constexpr const char *kEndOfPassKey = "TSFFEDDensityEndOfPass_C";

}  // namespace ffed
