// Start-up, shut-down, and errors that are the user's to fix.
#pragma once

#include <petscsys.h>

#include <functional>
#include <string>

// Ends the program with one line and no traceback. All ranks must agree on the condition.
#define REQUIRE(condition, ...) PetscCheck(condition, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, __VA_ARGS__)

namespace examples {

// The body of main(): initialises PETSc and ffed, calls solve, and returns the exit status.
int RunProgram(int argc, char **argv, const char *help, PetscErrorCode (*solve)());

// Runs task on rank 0 alone. A result that is not empty is a complaint, which ends the program as
// REQUIRE does. Collective.
PetscErrorCode OnFirstRank(const std::function<std::string()> &task);

// Gives every rank rank 0's string, or its vector of plain values. Collective.
template <class Container>
PetscErrorCode ShareFromFirstRank(Container *values) {
  auto count = static_cast<int>(values->size());
  PetscCallMPI(MPI_Bcast(&count, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  values->resize(count);
  const auto bytes = static_cast<int>(count * sizeof(typename Container::value_type));
  if (count > 0) PetscCallMPI(MPI_Bcast(values->data(), bytes, MPI_BYTE, 0, PETSC_COMM_WORLD));
  return 0;
}

// Whether this rank has met an error that the others may know nothing of. It must not wait for them then.
bool IsAborting();

// Tells the user, from the rank that calls it, that the run differs from what they may expect.
void Warn(const std::string &message);

// Runs call, and returns PETSc's error message instead of raising it; empty on success.
std::string CaptureError(const std::function<PetscErrorCode()> &call);

// Runs a collective call, and ends the program as REQUIRE does if that fails.
PetscErrorCode RequireSuccess(const std::function<PetscErrorCode()> &call);

// From now on SIGTERM and SIGINT only set StopRequested(), and the exit status.
void DeferStopSignals();
bool StopRequested();

}  // namespace examples
