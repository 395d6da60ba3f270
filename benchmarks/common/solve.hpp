// The PETSc chores that the benchmark programs share.
#pragma once

#include <petscts.h>

#include "common/report.hpp"

namespace benchmark {

// Calls run on all ranks, between the start and the end of PETSc.
int Main(int argc, char **argv, const char *help, PetscErrorCode (*run)(MPI_Comm));

PetscErrorCode CheckOneRank(MPI_Comm comm);
PetscErrorCode Assemble(Mat matrix);
PetscErrorCode GetPreconditioner(TS ts, PC *pc);

// Prints the resident size, solves, and fills in all of the report but the energy.
PetscErrorCode TimedSolve(TS ts, Vec u, Report *report);

}  // namespace benchmark
