#include "linear/krylov/fn_type.hpp"

#include <slepc/private/fnimpl.h>

#include "linear/krylov/dense_function.hpp"
#include "scheme/bessel_ratio.hpp"

namespace ffed {
namespace {

// Gives NaN unless the result is accurate, as SLEPc has no place for an error estimate.
Matrix ApplyTo(FN fn, Mat matrix, bool first_column_only) {
  PetscInt size = 0;
  const PetscInt stride = Fetch(MatDenseGetLDA, matrix);
  FFED_CALL(MatGetSize(matrix, &size, nullptr));
  const double *entries = Fetch(MatDenseGetArrayRead, matrix);
  const Matrix h = Matrix::Generate(size, size, [&](Index i, Index j) { return entries[i + j * stride]; });
  FFED_CALL(MatDenseRestoreArrayRead(matrix, &entries));
  const Matrix b = Matrix::Identity(size).Block(0, 0, size, first_column_only ? 1 : size);
  const DenseResult result = ApplyDenseFunction(h, FunctionOf(fn).evaluate, b, 0.1);
  return result.error <= 1e-10 * b.Norm() ? result.value : kNaN * result.value;
}

PetscErrorCode EvaluateScalar(FN fn, PetscScalar x, PetscScalar *y) {
  return Guard([&] { *y = FunctionOf(fn).evaluate(x).real(); });
}

PetscErrorCode EvaluateMatrix(FN fn, Mat matrix, Mat result) {
  return Guard([&] {
    const Matrix value = ApplyTo(fn, matrix, false);
    const PetscInt stride = Fetch(MatDenseGetLDA, result);
    double *entries = Fetch(MatDenseGetArray, result);
    for (Index j = 0; j < value.Columns(); ++j) std::copy_n(&value(0, j), value.Rows(), entries + j * stride);
    FFED_CALL(MatDenseRestoreArray(result, &entries));
  });
}

PetscErrorCode EvaluateFirstColumn(FN fn, Mat matrix, Vec result) {
  return Guard([&] {
    const Matrix value = ApplyTo(fn, matrix, true);
    std::copy_n(value.Data(), value.Rows(), Outputs(result)[0]);
  });
}

PetscErrorCode Destroy(FN fn) {
  delete static_cast<ScalarFunction *>(std::exchange(fn->data, nullptr));
  return PETSC_SUCCESS;
}

PetscErrorCode Create(FN fn) {
  return Guard([&] {
    fn->data = new ScalarFunction{[](Complex z) { return BesselRatio(3, z); }};
    fn->ops->evaluatefunction = EvaluateScalar;
    fn->ops->evaluatefunctionmat[0] = EvaluateMatrix;
    fn->ops->evaluatefunctionmatvec[0] = EvaluateFirstColumn;
    fn->ops->destroy = Destroy;
  });
}

}  // namespace

void RegisterFnType() { FFED_CALL(FNRegister(kFnType, Create)); }

ScalarFunction &FunctionOf(FN fn) {
  FFED_REQUIRE(HasType(fn, kFnType), Comm(fn), PETSC_ERR_SUP,
               "ffed's matrix functions need the FN type %s, not %s", kFnType, TypeName(fn));
  return *static_cast<ScalarFunction *>(fn->data);
}

}  // namespace ffed
