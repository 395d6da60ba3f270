/* A program that starts and uses SLEPc itself, and does not link ffed. It solves y' = A y with a TS,
   and checks that against exp(A) y from its own MFN, both before and after the TS exists. */
#include <petscts.h>
#include <slepcmfn.h>

static PetscErrorCode Exponentiate(Mat A, Vec y, Vec result) {
  MFN mfn;
  FN exponential;

  PetscFunctionBeginUser;
  PetscCall(MFNCreate(PETSC_COMM_WORLD, &mfn));
  PetscCall(MFNSetOperator(mfn, A));
  PetscCall(MFNGetFN(mfn, &exponential));
  PetscCall(FNSetType(exponential, FNEXP));
  PetscCall(MFNSetTolerances(mfn, 1e-12, PETSC_DEFAULT));
  PetscCall(MFNSolve(mfn, y, result));
  PetscCall(MFNDestroy(&mfn));
  PetscFunctionReturn(0);
}

static PetscErrorCode Integrate(Mat A, Vec y) {
  TS ts;
  PetscBool is_ffed;

  PetscFunctionBeginUser;
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetRHSFunction(ts, NULL, TSComputeRHSFunctionLinear, NULL));
  PetscCall(TSSetRHSJacobian(ts, A, A, TSComputeRHSJacobianConstant, NULL));
  PetscCall(TSSetMaxTime(ts, 1));
  PetscCall(TSSetTolerances(ts, 1e-10, NULL, 1e-10, NULL));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, "ffed", &is_ffed));
  PetscCheck(is_ffed, PETSC_COMM_WORLD, PETSC_ERR_USER, "Run with -ts_type ffed");
  PetscCall(TSSolve(ts, y));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  const PetscInt size = 50;
  PetscInt first, last;
  PetscReal before_error, after_error;
  Mat A;
  Vec start, y, before, after;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, size, size, 3, NULL, 2, NULL, &A));
  PetscCall(MatGetOwnershipRange(A, &first, &last));
  for (PetscInt i = first; i < last; ++i) {
    const PetscInt columns[] = {i - 1, i, i + 1 < size ? i + 1 : -1};
    const PetscScalar values[] = {12, -20, 8};
    PetscCall(MatSetValues(A, 1, &i, 3, columns, values, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatCreateVecs(A, &start, &y));
  PetscCall(MatCreateVecs(A, &before, &after));
  PetscCall(VecSetRandom(start, NULL));
  PetscCall(VecCopy(start, y));

  PetscCall(Exponentiate(A, start, before));
  PetscCall(Integrate(A, y));
  PetscCall(Exponentiate(A, start, after));
  PetscCall(VecAXPY(before, -1, y));
  PetscCall(VecAXPY(after, -1, y));
  PetscCall(VecNorm(before, NORM_INFINITY, &before_error));
  PetscCall(VecNorm(after, NORM_INFINITY, &after_error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "differences %g and %g\n", before_error, after_error));

  PetscCall(VecDestroy(&start));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&before));
  PetscCall(VecDestroy(&after));
  PetscCall(MatDestroy(&A));
  PetscCall(SlepcFinalize());
  return before_error < 1e-8 && after_error < 1e-8 ? 0 : 1;
}
