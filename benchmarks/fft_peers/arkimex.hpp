// PETSc's ARKIMEX on a state kept in Fourier space: a stage costs two transforms and a diagonal solve.
#pragma once

#include <petscts.h>

#include "common/report.hpp"
#include "fft_peers/fourier_model.hpp"

namespace benchmark {

// Advances v with ts, whose options have been set.
PetscErrorCode SolveWithArkimex(TS ts, FourierModel *model, Complex *v, Report *report);

}  // namespace benchmark
