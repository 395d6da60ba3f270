// PFHub 2a for PETSc's own integrators, written for their speed on one rank.
#include "common/problem.hpp"
#include "common/report.hpp"
#include "common/solve.hpp"
#include "ripening_host/equations.hpp"

namespace benchmark {
namespace {

constexpr const char *kHelp =
    "Solves PFHub 2a, Ostwald ripening, on one rank. -cells changes the size of the periodic square.\n"
    "Prints the time of TSSolve(), the final energy and the solvers' counts.\n";

PetscErrorCode Run(MPI_Comm comm) {
  PetscInt cells = ripening::kCells;
  Vec u = nullptr;
  Mat jacobian = nullptr;
  TS ts = nullptr;
  Report report;

  PetscFunctionBeginUser;
  PetscCall(CheckOneRank(comm));
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-cells", &cells, nullptr));
  PetscCall(CheckCells(comm, cells));
  std::vector<double> state = ripening::Start(static_cast<int>(cells));
  RipeningEquations equations(cells);
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, ripening::kFields, static_cast<PetscInt>(state.size()),
                                  state.data(), &u));
  PetscCall(equations.CreateJacobian(&jacobian));

  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetType(ts, TSBDF));
  PetscCall(TSSetIFunction(ts, nullptr, RipeningEquations::Function, &equations));
  PetscCall(TSSetIJacobian(ts, jacobian, jacobian, RipeningEquations::Jacobian, &equations));
  PetscCall(SetDefaultTimes(ts));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TimedSolve(ts, u, &report));
  report.energy = ripening::Energy(static_cast<int>(cells), state.data());
  PetscCall(PrintReport(comm, report));
  PetscCall(TSDestroy(&ts));
  PetscCall(MatDestroy(&jacobian));
  PetscCall(VecDestroy(&u));
  PetscFunctionReturn(kSuccess);
}

}  // namespace
}  // namespace benchmark

int main(int argc, char **argv) { return benchmark::Main(argc, argv, benchmark::kHelp, benchmark::Run); }
