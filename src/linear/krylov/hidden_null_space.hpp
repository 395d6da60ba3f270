// Finds the null space of a program that has not declared one, but factorises with a perturbed pivot.
//
// A method that stops on its residual bears the rounding that such a pivot magnifies. Ours stops on its
// correction, which that rounding fills.
#pragma once

#include "system/mass.hpp"

namespace ffed {

using OwnedNullSpace = Owned<MatNullSpace, MatNullSpaceDestroy>;

// pc has factorised shifted, or nearly. Null if that has no null vector that the mass shares.
OwnedNullSpace FindHiddenNullSpace(Mat shifted, PC pc, const Mass &mass, Workspace &workspace);

}  // namespace ffed
