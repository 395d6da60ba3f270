// Makes PETSc and SLEPc know our types.
#pragma once

#include <petscts.h>

namespace ffed {

// Safe while PETSc is still starting, as it is under -dll_append.
void RegisterPackage();
// Starts SLEPc if the program has not. It is not safe while PETSc is starting.
void RegisterWithSlepc();
void RegisterCitation();
// Makes TSSetType() fit the callbacks of a declared system to the new type, from now on.
void FollowTypeChanges();
// Makes TSDiscGradSetFormulation() on this TS reach us.
void CaptureDiscGradFormulation(TS ts);

}  // namespace ffed
