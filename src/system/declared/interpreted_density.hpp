// What the binding of an interpreted language needs of the library, beyond ffed.h.
//
// A density is not collective, so it cannot tell the other ranks that it has failed. A binding therefore
// composes a function of this type on the TS while it declares the density. ffed calls it on all ranks after
// each pass over a state, which also lets the binding interrupt a long step.
#pragma once

#include <petscvec.h>

namespace ffed {

using EndOfPassFn = PetscErrorCode(Vec state, void *density_context);
inline constexpr const char *kEndOfPassKey = "TSFFEDDensityEndOfPass_C";
// Any function under this key says that each call of the density is dear, so it gets far more points at once.
inline constexpr const char *kInterpretedKey = "TSFFEDDensityIsInterpreted_C";

}  // namespace ffed
