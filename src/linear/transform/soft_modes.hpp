// The smallest eigenvalues of an operator that a transform diagonalises.
//
// One product gives each eigenvalue only to the rounding of the largest. On a fine grid that is more than the
// whole of the smoothest modes' values, under a fourth-order operator, and those modes are the solution. So
// they are taken from the operator's stencil instead, in a form that does not cancel.
#pragma once

#include "linear/transform/grid.hpp"
#include "linear/transform/transform.hpp"

namespace ffed {

// largest is the greatest size of an eigenvalue on any rank. A null mode becomes exactly null, or a conserved
// mean would drift.
void RefineSoftModes(const GridShape &grid, const Transform &transform, Mat matrix, double largest, Vec model,
                     Buffer<double> &eigenvalues);

}  // namespace ffed
