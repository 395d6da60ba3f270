#include "common/program.hpp"
#include "common/simulation.hpp"
#include "fem/mixed_form.hpp"

namespace examples {
namespace {

constexpr const char *kHelp =
    "The Cahn-Hilliard equation with linear finite elements on an unstructured mesh,\n\n"
    "  c' = div(m grad mu),  mu = f'(c) - kappa Laplacian(c),\n\n"
    "with no flux through the boundary. The default is PFHub's benchmark 1c, on a T, to time 100.\n\n";

// The system in (c, mu) is indefinite, which PETSc's default preconditioner does not survive at long steps.
PetscErrorCode PreferDirectSolver() {
  PetscMPIInt ranks = 0;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscBool chosen = PETSC_FALSE;
  PetscCall(PetscOptionsHasName(nullptr, nullptr, "-pc_type", &chosen));
  if (chosen) return 0;
  if (ranks == 1) return SetDefaultOption("-pc_type", "lu");
  PetscCall(SetDefaultOption("-pc_type", "asm"));
  PetscCall(SetDefaultOption("-pc_asm_overlap", "4"));
  return SetDefaultOption("-sub_pc_type", "lu");
}

PetscErrorCode Solve() {
  Settings settings{{"program", "cahn_hilliard_fem"}};
  std::string benchmark = "1c";
  PetscCall(ReadChoice("-pfhub", "benchmark on the T or on the sphere", {"1c", "1d"}, &benchmark));
  SpinodalModel model;
  ElementSpace space;
  MixedForm form;
  PetscCall(model.ReadOptions(&settings));
  PetscCall(
      space.Create(benchmark == "1c" ? ElementSpace::Domain::kT : ElementSpace::Domain::kSphere, &settings));
  PetscCall(form.Create(space, model));

  OwnedVec state;
  OwnedMat jacobian;
  PetscCall(DMCreateGlobalVector(space.Mesh(), state.Out()));
  PetscCall(SetInitialState(benchmark == "1c" ? model.Start() : model.StartOnSphere(), space, state));
  PetscCall(DMCreateMatrix(space.Mesh(), jacobian.Out()));

  // Nothing here is particular to ffed but the energy, which adds its monitor and its guard.
  Simulation simulation;
  PetscCall(simulation.Create(space, /*end_time=*/100, /*tolerance=*/1e-5));
  TS ts = simulation.Integrator();
  PetscCall(TSSetEquationType(ts, TS_EQ_DAE_IMPLICIT_INDEX1));
  PetscCall(TSSetIFunction(ts, nullptr, MixedForm::Residual, &form));
  PetscCall(TSSetIJacobian(ts, jacobian, jacobian, MixedForm::Jacobian, &form));
  PetscCall(TSFFEDSetEnergy(ts, MixedForm::Energy, &form));
  PetscCall(model.potential.GuardDomain(ts, /*mixed=*/true));
  PetscCall(PreferDirectSolver());
  simulation.before_solve = [&] { return form.SolveForChemicalPotential(state); };
  return simulation.Run(settings, state);
}

}  // namespace
}  // namespace examples

int main(int argc, char **argv) { return examples::RunProgram(argc, argv, examples::kHelp, examples::Solve); }
