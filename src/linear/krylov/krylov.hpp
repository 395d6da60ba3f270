// f(Z) b from a Krylov space of Z, or of T = (I + gamma Z)^-1.
//
// With W V = V H + beta v e', the error of V g(H) e_1 is beta c(W) v, where c(x) is the last entry of
// the divided difference g[H, x] e_1 (Saad, SIAM J. Numer. Anal. 29, 1992). Its largest value over
// the spectrum is the estimate here. The usual change between iterates is not used: it vanishes for a
// very stiff Z long before the soft modes are right.
#pragma once

#include "linear/krylov/pencil_operator.hpp"

namespace ffed {

enum class MfnMethod {
  kAuto,
  kLanczos,      // three terms, in the operator's inner product
  kArnoldi,      // full Euclidean orthogonalisation
  kShiftInvert,  // Arnoldi on T; its dimension does not grow with the stiffness
  kChebyshev,
};

struct MatrixFunctionResult {
  bool converged = false;
  PetscInt products = 0;
  double error = kInfinity;  // relative to b
};

// For the three Krylov methods. basis grows as needed, up to most_vectors + 1 columns.
MatrixFunctionResult KrylovSolve(MfnMethod method, PencilOperator &z, const ScalarFunction &f, BV basis,
                                 PetscInt most_vectors, double tolerance, Vec b, Vec x);

}  // namespace ffed
