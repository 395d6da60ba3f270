// The smallest eigenvalues of an operator that a transform diagonalises.
//
// One product gives each eigenvalue only to the rounding of the largest. On a fine grid that is more than the
// whole of the smoothest modes' values, under a fourth-order operator, and those modes are the solution. So
// they are taken from the operator's stencil instead, in a form that does not cancel. An operator that has
// no short stencil, such as a spectral one, is applied again to those modes alone.
#pragma once

#include <functional>

#include "linear/transform/grid.hpp"
#include "linear/transform/transform.hpp"

namespace ffed {

// One field of an operator.
struct DiagonalOperator {
  const GridShape &grid;
  const Transform &transform;
  Mat matrix;
  Index field;
  Vec model;
};

using ModeFilter = std::function<bool(Index entry)>;

// read gives the eigenvalues of the chosen modes from one product. largest is the greatest size of an
// eigenvalue on any rank. A null mode becomes exactly null, or a conserved mean would drift.
void RefineSoftModes(const DiagonalOperator &op,
                     const std::function<Buffer<double>(const ModeFilter &)> &read, double largest,
                     Buffer<double> &eigenvalues);

}  // namespace ffed
