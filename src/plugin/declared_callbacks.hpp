// The ordinary TS callbacks of a declared gradient system, so that any TSType can solve it.
//
// Implicit types get all of it as an IFunction. IMEX types get M y' + K A y there and the rest on the
// right-hand side. Explicit types, which refuse an IFunction, get a right-hand side alone.
//
// The declared functions are told no time, so the TS's own is that of the evaluation while they run.
#pragma once

#include <petscts.h>

namespace ffed {

// Whether vectors can be made for it yet.
bool HasSize(Mat matrix);
// It refuses nothing, so that a declaration is either refused before any change or made whole.
void InstallDeclaredCallbacks(TS ts);
// Each type needs the terms in other callbacks.
// It also makes the type's set-up mend a DM that another TS has used.
void FitDeclaredCallbacksToType(TS ts);

}  // namespace ffed
