// Finds the commonest mistakes in a declaration, as -snes_test_jacobian does for a Jacobian.
#pragma once

#include "system/declared/declaration.hpp"

namespace ffed {

// Prints each relative mismatch at y, and stops with an error that names the first wrong part.
void CheckGradient(TS ts, Declaration &declaration, Vec y);

}  // namespace ffed
