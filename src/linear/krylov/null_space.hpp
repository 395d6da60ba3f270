// What lets a singular matrix be factorised.
#pragma once

#include "system/mass.hpp"

namespace ffed {

using OwnedNullSpace = Owned<MatNullSpace, MatNullSpaceDestroy>;

// Finds the null space of a program that has not declared one, but factorises with a perturbed pivot.
// A method that stops on its residual bears the rounding that such a pivot magnifies. Ours stops on its
// correction, which that rounding fills.
// pc has factorised shifted, or nearly. Null if that has no null vector that the mass shares.
OwnedNullSpace FindHiddenNullSpace(Mat shifted, PC pc, const Mass &mass, Workspace &workspace);

// Makes a singular matrix fit to factorise, by adding to its diagonal in one row for each null vector.
// For a right-hand side in the range, the result solves the singular system exactly, with those unknowns
// zero. For any other it stays bounded, which a tiny pivot would not.
Mat PinNullSpace(Mat singular, MatNullSpace null_space, Workspace &workspace, MatrixSum &storage);

}  // namespace ffed
