// f(H) B for a small matrix H and any analytic scalar function f.
//
// H is diagonalised. If it is nearly defective, f(H + w E) is averaged over points w on a circle
// instead: those matrices diagonalise well, and by Cauchy's formula their mean is f(H). Compare
// Davies, "Approximate diagonalization", SIAM J. Matrix Anal. Appl. 29 (2007).
#pragma once

#include <functional>

#include "support/dense.hpp"

namespace ffed {

struct DenseResult {
  Matrix value;
  double error;  // an estimate, beyond plain rounding
};

// f should vary little over a distance of radius.
DenseResult ApplyDenseFunction(const Matrix &h, const std::function<Complex(Complex)> &f, const Matrix &b,
                               double radius);

}  // namespace ffed
