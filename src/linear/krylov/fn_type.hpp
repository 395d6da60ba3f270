// The SLEPc FN type "ffed", which wraps a ScalarFunction.
#pragma once

#include "linear/krylov/pencil_operator.hpp"

namespace ffed {

inline constexpr const char *kFnType = "ffed";

void RegisterFnType();

// The function that fn evaluates. fn must be of our type.
ScalarFunction &FunctionOf(FN fn);

}  // namespace ffed
