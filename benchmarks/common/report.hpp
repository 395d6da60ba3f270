// What every benchmark program prints, as "name: value" lines.
#pragma once

#include <petscts.h>

namespace benchmark {

struct Report {
  double seconds = 0;
  double energy = 0;
  PetscInt steps = 0;
  PetscInt rejected_steps = 0;
  PetscInt nonlinear_iterations = 0;
  PetscInt linear_iterations = 0;
};

// The span, first step and ending that the programs share. Call it before TSSetFromOptions().
PetscErrorCode SetDefaultTimes(TS ts);

PetscErrorCode ReadCounters(TS ts, Report *report);
PetscErrorCode PrintReport(MPI_Comm comm, const Report &report);

inline constexpr double kDefaultEndTime = 100;
inline constexpr double kDefaultFirstStep = 0.01;

}  // namespace benchmark
