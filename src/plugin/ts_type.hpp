// The operations of the TS type and its TSAdapt, and the names of the values of its options.
#pragma once

#include <array>

#include "support/compat.hpp"

namespace ffed {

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
