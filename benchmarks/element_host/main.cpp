// An ordinary finite-element program. Like any that goes through a general framework, it has a dear residual.
#include <petscdmplex.h>

#include <array>
#include <string>

#include "common/problem.hpp"
#include "common/solve.hpp"
#include "element_host/weak_form.hpp"

namespace benchmark {
namespace {

constexpr const char *kHelp =
    "Solves Cahn-Hilliard in (c, mu) with PetscFE's bilinear elements, on a square of -cells unit cells a "
    "side\n"
    "with no flux. Prints the time of TSSolve(), the final energy and the solvers' counts.\n";

constexpr PetscInt kDefaultCells = 48;
// A step that leaves c where it is, and gives mu its value.
constexpr double kVanishingStep = 1e-12;

PetscErrorCode Pose(DM mesh) {
  PetscFunctionBeginUser;
  PetscCall(Discretise(mesh));
  PetscCall(DMTSSetIFunctionLocal(mesh, DMPlexTSComputeIFunctionFEM, nullptr));
  PetscCall(DMTSSetIJacobianLocal(mesh, DMPlexTSComputeIJacobianFEM, nullptr));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode CreateMesh(MPI_Comm comm, DM *mesh) {
  PetscInt cells = kDefaultCells;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-cells", &cells, nullptr));
  PetscCall(CheckCells(comm, cells));
  const std::string sides = std::to_string(cells) + "," + std::to_string(cells);
  const std::string box = "-dm_plex_simplex 0 -dm_plex_box_faces " + sides + " -dm_plex_box_upper " + sides;
  PetscCall(PetscOptionsInsertString(nullptr, box.c_str()));
  PetscCall(DMCreate(comm, mesh));
  PetscCall(DMSetType(*mesh, DMPLEX));
  PetscCall(DMSetFromOptions(*mesh));
  PetscCall(Pose(*mesh));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Concentration(PetscInt, PetscReal, const PetscReal *x, PetscInt, PetscScalar *c, void *) {
  *c = SpinodalStart(x[0], x[1], 0);
  return kSuccess;
}

PetscErrorCode SetStart(DM mesh, Vec u) {
  // mu may start from anything.
  std::array fields{Concentration, Concentration};
  TS ts = nullptr;
  PC pc = nullptr;
  DM copy = nullptr;

  PetscFunctionBeginUser;
  PetscCall(DMProjectFunction(mesh, 0, fields.data(), nullptr, INSERT_ALL_VALUES, u));
  PetscCall(TSCreate(PetscObjectComm(reinterpret_cast<PetscObject>(mesh)), &ts));
  PetscCall(TSSetOptionsPrefix(ts, "start_"));
  // A DM keeps the callbacks of any TS that it has served.
  PetscCall(DMClone(mesh, &copy));
  PetscCall(Pose(copy));
  PetscCall(TSSetDM(ts, copy));
  PetscCall(DMDestroy(&copy));
  PetscCall(TSSetType(ts, TSBEULER));
  PetscCall(GetPreconditioner(ts, &pc));
  PetscCall(PCSetType(pc, PCREDUNDANT));
  PetscCall(TSSetTimeStep(ts, kVanishingStep));
  PetscCall(TSSetMaxSteps(ts, 1));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSolve(ts, u));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Run(MPI_Comm comm) {
  DM mesh = nullptr;
  Vec u = nullptr;
  TS ts = nullptr;
  Report report;
  std::array<PetscScalar, 2> integrals{};

  PetscFunctionBeginUser;
  PetscCall(CreateMesh(comm, &mesh));
  PetscCall(DMCreateGlobalVector(mesh, &u));
  PetscCall(SetStart(mesh, u));
  PetscCall(TSCreate(comm, &ts));
  PetscCall(TSSetDM(ts, mesh));
  PetscCall(TSSetType(ts, TSBDF));
  PetscCall(SetDefaultTimes(ts));
  PetscCall(TSSetMaxSNESFailures(ts, -1));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(TimedSolve(ts, u, &report));
  PetscCall(DMPlexComputeIntegralFEM(mesh, u, integrals.data(), nullptr));
  report.energy = integrals[0];
  PetscCall(PrintReport(comm, report));

  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&u));
  PetscCall(DMDestroy(&mesh));
  PetscFunctionReturn(kSuccess);
}

}  // namespace
}  // namespace benchmark

int main(int argc, char **argv) { return benchmark::Main(argc, argv, benchmark::kHelp, benchmark::Run); }
