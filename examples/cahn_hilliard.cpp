#include "common/degenerate_mobility.hpp"
#include "common/program.hpp"
#include "common/simulation.hpp"
#include "common/spinodal.hpp"

namespace examples {
namespace {

constexpr const char *kHelp =
    "The Cahn-Hilliard equation on a uniform grid,\n\n"
    "  c' = div(m grad(f'(c) - kappa Laplacian(c))),\n\n"
    "which conserves c and lowers the integral of f(c) + kappa |grad c|^2 / 2.\n"
    "The default is PFHub's benchmark 1a, spinodal decomposition, to time 100.\n\n";

PetscErrorCode Solve() {
  Settings settings{{"program", "cahn_hilliard"}};
  std::string benchmark = "1a";
  std::string mobility_type = "constant";
  PetscCall(ReadChoice("-pfhub", "periodic or no-flux benchmark", {"1a", "1b"}, &benchmark));
  PetscCall(ReadChoice("-mobility_type", "m, or m c (1 - c)", {"constant", "degenerate"}, &mobility_type));
  settings["-mobility_type"] = mobility_type;
  SpinodalModel model;
  PetscCall(model.ReadOptions(&settings));
  Grid grid;
  PetscCall(grid.Create({{200}, {200}, {benchmark == "1a" ? "periodic" : "noflux"}}, {"periodic", "noflux"},
                        &settings));

  OwnedVec c;
  PetscCall(DMCreateGlobalVector(grid.Mesh(), c.Out()));
  PetscCall(PetscObjectSetName(c.AsObject(), "c"));
  PetscCall(SetInitialState(model.Start(), grid, c));

  // c' = -K (A c + f'(c)), with A = -kappa Laplacian and K = -div(m grad).
  OwnedMat A;
  OwnedMat K;
  DegenerateMobility degenerate;
  PetscCall(grid.CreateLaplacian(model.kappa, A.Out()));
  PetscCall(grid.CreateLaplacian(model.mobility, K.Out()));

  Simulation simulation;
  PetscCall(simulation.Create(grid, /*end_time=*/100, /*tolerance=*/1e-5));
  TS ts = simulation.Integrator();
  PetscCall(TSFFEDSetPointwiseGradientSystem(ts, A, EvaluatePotential, &model.potential));
  PetscCall(simulation.AllowNoise(
      grid, [&](PetscInt, PetscReal k2) { return model.mobility * k2; }, &settings));
  if (mobility_type == "degenerate") {
    REQUIRE(!grid.IsSpectral() && !simulation.HasNoise(),
            "-laplacian spectral and -temperature need a constant mobility");
    PetscCall(degenerate.Create(grid, model.mobility));
    PetscCall(
        TSFFEDSetMobilityFunction(ts, K, DegenerateMobility::Fill, DegenerateMobility::Apply, &degenerate));
  } else {
    PetscCall(TSFFEDSetMobility(ts, K));
  }
  PetscCall(TSFFEDSetEnergyScale(ts, grid.CellVolume()));
  PetscCall(model.potential.GuardDomain(ts));
  return simulation.Run(settings, c);
}

}  // namespace
}  // namespace examples

int main(int argc, char **argv) { return examples::RunProgram(argc, argv, examples::kHelp, examples::Solve); }
