// The Hessian of a density, which has one small block at each point. It comes from the user, or from
// differences of the gradient.
#pragma once

#include "system/declared/density.hpp"

namespace ffed {

// Differences are in proportion to the size of y, or to scale if that is larger. Both are collective.
// With several fields, least gets a number for each, such that no block is below the diagonal matrix of them.
void SetHessianDiagonal(const Density &density, Vec y, double scale, Vec diagonal,
                        std::vector<double> *least = nullptr);
// Makes the matrix if it is null.
void SetHessianMatrix(const Density &density, Vec y, double scale, OwnedMat &matrix);

}  // namespace ffed
