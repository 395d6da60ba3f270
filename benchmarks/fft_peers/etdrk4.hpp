// Fourth-order exponential Runge-Kutta in Krogstad's form (J. Comput. Phys. 203, 2005): eight transforms a
// step. Putting the next step's first forcing in place of the last stage's gives a free error estimate.
#pragma once

#include <petscts.h>

#include "common/report.hpp"
#include "fft_peers/fourier_model.hpp"

namespace benchmark {

// Advances v. The TS supplies only the end time, the first step, -ts_atol and -ts_adapt_type none.
PetscErrorCode SolveWithEtdrk4(TS settings, FourierModel *model, Complex *v, Report *report);

}  // namespace benchmark
