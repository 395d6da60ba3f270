static const char help[] =
    "The heat equation u' = u_xx on (0, 1), with u = 0 at both ends, by ffed.\n"
    "The start is an eigenvector, so the exact answer is known.\n\n";

#include <ffed/ffed.h>

int main(int argc, char **argv) {
  const PetscInt n = 1000;
  const PetscReal dx = 1.0 / (PetscReal)(n + 1);
  const PetscReal end_time = 0.1;
  Mat A = NULL;
  Vec u = NULL;
  Vec error = NULL;
  TS ts = NULL;
  PetscInt first = 0;
  PetscInt end = 0;
  PetscReal norm = 0;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSFFEDInitializePackage());

  /* A = -d^2/dx^2, so that u' = -A u is the gradient flow of u'Au/2. */
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, 3, NULL, 2, NULL, &A));
  PetscCall(MatCreateVecs(A, &u, &error));
  PetscCall(MatGetOwnershipRange(A, &first, &end));
  for (PetscInt i = first; i < end; ++i) {
    const PetscInt columns[] = {i - 1, i, i + 1 < n ? i + 1 : -1}; /* PETSc ignores -1. */
    const PetscScalar values[] = {-1 / (dx * dx), 2 / (dx * dx), -1 / (dx * dx)};
    PetscCall(MatSetValues(A, 1, &i, 3, columns, values, INSERT_VALUES));
    PetscCall(VecSetValue(u, i, PetscSinReal(PETSC_PI * dx * (PetscReal)(i + 1)), INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(VecAssemblyBegin(u));
  PetscCall(VecAssemblyEnd(u));
  PetscCall(VecCopy(u, error));

  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSFFED));
  PetscCall(TSFFEDSetGradientSystem(ts, A, NULL, NULL, NULL));
  PetscCall(TSSetTimeStep(ts, end_time));
  PetscCall(TSSetMaxTime(ts, end_time));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetTolerances(ts, 1e-8, NULL, 1e-8, NULL));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, u));

  PetscReal time = 0;
  const PetscReal eigenvalue = PetscSqr(2 * PetscSinReal(PETSC_PI * dx / 2) / dx);
  PetscCall(TSGetSolveTime(ts, &time));
  PetscCall(VecAYPX(error, -PetscExpReal(-eigenvalue * time), u));
  PetscCall(VecNorm(error, NORM_INFINITY, &norm));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "largest error: %.2e\n", (double)norm));

  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&error));
  PetscCall(VecDestroy(&u));
  PetscCall(MatDestroy(&A));
  PetscCall(PetscFinalize());
  return 0;
}
