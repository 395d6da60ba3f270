/* A user's program, in the common part of C and C++. It solves y' = -y^2 and checks the answer. */
#include <ffed/ffed.h>

static PetscErrorCode Square(TS ts, PetscReal t, Vec y, Vec f, void *context) {
  (void)ts, (void)t, (void)context;
  PetscCall(VecPointwiseMult(f, y, y));
  return VecScale(f, -1);
}

int main(int argc, char **argv) {
  TS ts;
  Vec y;
  PetscReal error;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TSFFEDInitializePackage());
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, 4, &y));
  PetscCall(VecSet(y, 1));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSFFED));
  PetscCall(TSFFEDSetStages(ts, 4));
  PetscCall(TSSetRHSFunction(ts, NULL, Square, NULL));
  PetscCall(TSSetTolerances(ts, 1e-10, NULL, 0, NULL));
  PetscCall(TSSetMaxTime(ts, 3));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSolve(ts, y));
  PetscCall(VecShift(y, -0.25));
  PetscCall(VecNorm(y, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error %g\n", error));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&y));
  PetscCall(PetscFinalize());
  return error < 1e-9 ? 0 : 1;
}
