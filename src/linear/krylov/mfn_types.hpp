// Our SLEPc MFN types: auto, lanczos, arnoldi, sinvert and chebyshev.
#pragma once

#include "linear/krylov/pencil_operator.hpp"

namespace ffed {

void RegisterMfnTypes();
bool IsOurMfnType(MFN mfn);

// Z as a shell matrix, from which our types recover the operator itself.
OwnedMat MakeOperatorMatrix(PencilOperator &z);

}  // namespace ffed
