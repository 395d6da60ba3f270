// Applies functions of Z through a SLEPc MFN, and never passes on a result that cannot be trusted.
#pragma once

#include <functional>

#include "support/vectors.hpp"

namespace ffed {

class PencilOperator;

struct ScalarFunction {
  std::function<Complex(Complex)> evaluate;
  // Functions with the same nonzero key are the same, so that tables can be cached.
  long key = 0;
};

// Whether the MFN type auto may sum a Chebyshev series, and whether it may do anything else.
enum class PolynomialUse { kNever, kIfCheap, kOnly };

// An MFN of our default type and FN, with the options of owner under the prefix ts_ffed_mfn_.
OwnedMFN CreateMfn(PetscObject owner);

class MatrixFunction : NonCopyable {
 public:
  MatrixFunction(MFN mfn, PencilOperator &z);
  ~MatrixFunction();

  // x = f(Z) b, with an error below tolerance times the norm of b, unless the user has set a
  // tolerance on the MFN. False on failure.
  bool Apply(const ScalarFunction &f, double tolerance, Vec b, Vec x);

 private:
  bool StockSolverCanConverge() const;
  bool ApplyScaled(const ScalarFunction &f, double tolerance, Vec b, Vec x);
  bool ApplyStock(Vec b, Vec x);

  MFN mfn_;
  PencilOperator &z_;
};

// Our SLEPc MFN types: auto, lanczos, arnoldi, sinvert and chebyshev. Their FN type wraps a ScalarFunction.
inline constexpr const char *kFnType = "ffed";

void RegisterMfnTypes();
bool IsOurMfnType(MFN mfn);
// The function that fn evaluates. fn must be of our type.
ScalarFunction &FunctionOf(FN fn);

// Z as a shell matrix, from which our types recover the operator itself.
OwnedMat MakeOperatorMatrix(PencilOperator &z);

}  // namespace ffed
