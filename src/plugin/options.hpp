// The options of the TS type, and the names of their values.
#pragma once

#include <array>

#include "support/compat.hpp"

namespace ffed {

inline constexpr std::array kMethodNames{"effed", "ffed"};
inline constexpr std::array kFormNames{"galerkin", "nodal"};
inline constexpr std::array kSpaceNames{"polynomial", "trigonometric", "exponential", "user"};
inline constexpr std::array kDenseOutputNames{"step", "stage"};

void SetFromOptions(TS ts, compat::OptionItems items);

}  // namespace ffed
