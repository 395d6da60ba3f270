#include <cmath>

#include "common/dirichlet_walls.hpp"
#include "common/initial_state.hpp"
#include "common/manufactured_interface.hpp"
#include "common/program.hpp"
#include "common/simulation.hpp"
#include "common/text.hpp"

namespace examples {
namespace {

constexpr const char *kHelp =
    "The Allen-Cahn equation on a uniform grid,\n\n"
    "  u' = m (kappa Laplacian(u) - f'(u)),\n\n"
    "which lowers the integral of f(u) + kappa |grad u|^2 / 2. By default f = (u^2 - 1)^2 / 4, and small\n"
    "waves on the periodic unit square separate and coarsen until time 100.\n\n";

struct Problem {
  GridShape shape{{256}, {1}};
  Potential potential = Potential::DoubleWell(0.25, -1, 1);
  PetscReal kappa = 1e-4;
  PetscReal mobility = 1;
  std::vector<PetscReal> wall_values{0};
  PetscReal end_time = 100;
};

Problem ProblemFor(const std::string &benchmark) {
  Problem problem;
  if (benchmark == "7a") {
    problem.shape = {{256, 128}, {1, 0.5}, {"periodic", "dirichlet"}};
    problem.potential = Potential::DoubleWell(1, 0, 1);
    problem.kappa = 4e-4;
    problem.wall_values = {1, 0};
    problem.end_time = 8;
  } else if (benchmark == "8a") {
    problem.shape = {{250}, {100}};
    problem.potential = Potential::DoubleWell(1, 0, 1);
    problem.potential.tilt = std::sqrt(2.0) / 30;  // The critical radius is then 5.
    problem.kappa = 1;
    problem.end_time = 200;
  }
  return problem;
}

PetscErrorCode ReadProblem(Problem *problem, Grid *grid, Settings *settings) {
  PetscCall(
      ReadSetting("-kappa", "gradient energy coefficient", Range::kPositive, &problem->kappa, settings));
  PetscCall(ReadSetting("-mobility", "mobility m", Range::kPositive, &problem->mobility, settings));
  PetscCall(problem->potential.ReadOptions(settings));
  PetscCall(grid->Create(problem->shape, {"periodic", "noflux", "dirichlet"}, settings));
  auto &walls = problem->wall_values;
  if (problem->potential.logarithmic) walls = {problem->potential.Centre()};
  PetscCall(ReadOption("-boundary_values", "u on the low and high Dirichlet walls", Range::kAny, &walls));
  REQUIRE(walls.size() <= 2, "-boundary_values takes one or two values, not %zu", walls.size());
  (*settings)["-boundary_values"] = FormatNumber(walls.front()) + "," + FormatNumber(walls.back());
  return 0;
}

PetscReal Waves(const Point &point) {
  using std::cos, std::sin;
  const PetscReal x = 2 * PETSC_PI * point[0];
  const PetscReal y = 2 * PETSC_PI * point[1];
  const PetscReal z = 2 * PETSC_PI * point[2];
  return cos(3 * x) * cos(4 * y) * cos(4 * z) + sin(2 * x + 1) * cos(5 * y + 2) + sin(4 * x - y + 4 * z);
}

// PFHub 8a: a round nucleus in the middle of the box.
PetscErrorCode ReadNucleus(const Grid &grid, InitialState *start) {
  PetscReal radius = 5;
  PetscCall(ReadOption("-nucleus_radius", "initial radius", Range::kPositive, &radius));
  *start = {0, 1, [&grid, radius](const Point &x) {
              const PetscReal distance =
                  std::hypot(x[0] - grid.Length(0) / 2, x[1] - grid.Length(1) / 2, x[2] - grid.Length(2) / 2);
              return (1 - std::tanh((distance - radius) / std::sqrt(2.0))) / 2;
            }};
  return 0;
}

PetscErrorCode Solve() {
  std::string benchmark;
  PetscCall(ReadChoice("-pfhub", "manufactured solution or nucleation", {"7a", "8a"}, &benchmark));
  Settings settings{{"program", "allen_cahn"}, {"-pfhub", benchmark.empty() ? "none" : benchmark}};
  Problem problem = ProblemFor(benchmark);
  Grid grid;
  PetscCall(ReadProblem(&problem, &grid, &settings));

  OwnedVec u;
  InitialState start{problem.potential.Centre(), 0.1, Waves};
  ManufacturedInterface exact{&grid, problem.kappa};
  if (benchmark == "7a") start = {0, 1, [&exact](const Point &x) { return exact.Solution(x, 0); }};
  if (benchmark == "8a") PetscCall(ReadNucleus(grid, &start));
  PetscCall(DMCreateGlobalVector(grid.Mesh(), u.Out()));
  PetscCall(PetscObjectSetName(u.AsObject(), "u"));
  PetscCall(SetInitialState(start, grid, u));

  // u' = -K (A u + V'(u)), with A = -kappa Laplacian and K = m.
  OwnedMat A;
  OwnedMat K;
  PotentialWithWalls V;
  PetscCall(grid.CreateLaplacian(problem.kappa, A.Out()));
  if (problem.mobility != 1) PetscCall(grid.CreateScaledIdentity(problem.mobility, K.Out()));
  PetscCall(V.Create(grid, problem.potential, problem.kappa, A,
                     {problem.wall_values.front(), problem.wall_values.back()}));

  Simulation simulation;
  PetscCall(simulation.Create(grid, problem.end_time, /*tolerance=*/1e-5));
  TS ts = simulation.Integrator();
  PetscCall(TSFFEDSetPointwiseGradientSystem(ts, A, PotentialWithWalls::Evaluate, &V));
  PetscCall(TSFFEDSetMobility(ts, K));
  PetscCall(TSFFEDSetEnergyScale(ts, grid.CellVolume()));
  PetscCall(problem.potential.GuardDomain(ts));
  PetscCall(simulation.AllowNoise(
      grid, [&](PetscInt, PetscReal) { return problem.mobility; }, &settings));
  REQUIRE(benchmark != "7a" || !simulation.HasNoise(),
          "-pfhub 7a has a source of its own, and takes no -temperature");
  if (problem.potential.tilt != 0) PetscCall(TSFFEDSetDegree(ts, 5));
  if (benchmark == "7a") PetscCall(TSFFEDSetForcing(ts, ManufacturedInterface::Source, &exact));
  if (benchmark == "8a") simulation.columns = {{"fraction", VecMean}, {"energy", nullptr}};
  PetscCall(simulation.Run(settings, u));
  return benchmark == "7a" ? exact.PrintError(ts, u) : 0;
}

}  // namespace
}  // namespace examples

int main(int argc, char **argv) { return examples::RunProgram(argc, argv, examples::kHelp, examples::Solve); }
