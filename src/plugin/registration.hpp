// Makes PETSc and SLEPc know our types, and declares the operations that they register.
#pragma once

#include <array>

#include "support/compat.hpp"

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

// The operations of the TS type and its TSAdapt, and the names of the values of its options.
inline constexpr std::array kMethodNames{"effed", "ffed"};
inline constexpr std::array kFormNames{"galerkin", "nodal"};
inline constexpr std::array kSpaceNames{"polynomial", "trigonometric", "exponential", "user"};
inline constexpr std::array kDenseOutputNames{"step", "stage"};

PetscErrorCode CreateFfed(TS ts);
PetscErrorCode CreateAdapt(TSAdapt adapt);
void SetFromOptions(TS ts, compat::OptionItems items);
void View(TS ts, PetscViewer viewer);
void Load(TS ts, PetscViewer viewer);

}  // namespace ffed
