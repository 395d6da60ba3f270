#include "common/solve.hpp"

#include "common/problem.hpp"

namespace benchmark {

int Main(int argc, char **argv, const char *help, PetscErrorCode (*run)(MPI_Comm)) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
  PetscCall(run(PETSC_COMM_WORLD));
  PetscCall(PetscFinalize());
  return 0;
}

PetscErrorCode CheckOneRank(MPI_Comm comm) {
  PetscMPIInt ranks = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(ranks == 1, comm, PETSC_ERR_WRONG_MPI_SIZE, "This peer runs on one rank, not %d", ranks);
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Assemble(Mat matrix) {
  PetscFunctionBeginUser;
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode GetPreconditioner(TS ts, PC *pc) {
  SNES snes = nullptr;
  KSP ksp = nullptr;

  PetscFunctionBeginUser;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, pc));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode TimedSolve(TS ts, Vec u, Report *report) {
  MPI_Comm comm = PetscObjectComm(reinterpret_cast<PetscObject>(ts));
  PetscLogDouble resident = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscMemoryGetCurrentUsage(&resident));
  PetscCall(PetscPrintf(comm, "resident bytes before the solve: %.0f\n", resident));
  PetscCallMPI(MPI_Barrier(comm));
  const double start = MPI_Wtime();
  PetscCall(TSSolve(ts, u));
  report->seconds = MPI_Wtime() - start;
  PetscCall(ReadCounters(ts, report));
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
