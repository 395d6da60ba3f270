#include "common/report.hpp"

#include "common/problem.hpp"

namespace benchmark {

PetscErrorCode SetDefaultTimes(TS ts) {
  PetscFunctionBeginUser;
  PetscCall(TSSetMaxTime(ts, kDefaultEndTime));
  PetscCall(TSSetTimeStep(ts, kDefaultFirstStep));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode ReadCounters(TS ts, Report *report) {
  PetscFunctionBeginUser;
  PetscCall(TSGetStepNumber(ts, &report->steps));
  PetscCall(TSGetStepRejections(ts, &report->rejected_steps));
  PetscCall(TSGetSNESIterations(ts, &report->nonlinear_iterations));
  PetscCall(TSGetKSPIterations(ts, &report->linear_iterations));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode PrintReport(MPI_Comm comm, const Report &report) {
  PetscFunctionBeginUser;
  PetscCall(PetscPrintf(comm, "solve time: %.6f s\nenergy: %.12e\n", report.seconds, report.energy));
  PetscCall(PetscPrintf(comm, "steps: %" PetscInt_FMT "\nrejected steps: %" PetscInt_FMT "\n", report.steps,
                        report.rejected_steps));
  PetscCall(PetscPrintf(comm,
                        "nonlinear iterations: %" PetscInt_FMT "\nlinear iterations: %" PetscInt_FMT "\n",
                        report.nonlinear_iterations, report.linear_iterations));
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
