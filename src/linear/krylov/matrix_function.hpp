// Applies functions of Z through a SLEPc MFN, and never passes on a result that cannot be trusted.
#pragma once

#include "linear/krylov/stiff_operator.hpp"

namespace ffed {

// An MFN of our default type and FN, with the options of owner under the prefix ts_ffed_mfn_.
OwnedMFN CreateMfn(PetscObject owner);

class MatrixFunction : NonCopyable {
 public:
  MatrixFunction(MFN mfn, StiffOperator &z);
  ~MatrixFunction();

  // x = f(Z) b, with an error below tolerance times the norm of b, unless the user has set a
  // tolerance on the MFN. False on failure.
  bool Apply(const ScalarFunction &f, double tolerance, Vec b, Vec x);

 private:
  bool StockSolverCanConverge() const;
  bool ApplyStock(Vec b, Vec x);

  MFN mfn_;
  StiffOperator &z_;
};

}  // namespace ffed
