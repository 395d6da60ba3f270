// Our SLEPc MFN types: auto, lanczos, arnoldi, sinvert and chebyshev. Their FN type wraps a ScalarFunction.
#pragma once

#include "linear/krylov/pencil_operator.hpp"

namespace ffed {

inline constexpr const char *kFnType = "ffed";

void RegisterMfnTypes();
bool IsOurMfnType(MFN mfn);
// The function that fn evaluates. fn must be of our type.
ScalarFunction &FunctionOf(FN fn);

// Z as a shell matrix, from which our types recover the operator itself.
OwnedMat MakeOperatorMatrix(PencilOperator &z);

}  // namespace ffed
