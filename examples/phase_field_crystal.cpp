#include <cmath>

#include "common/initial_state.hpp"
#include "common/program.hpp"
#include "common/simulation.hpp"

namespace examples {
namespace {

constexpr const char *kHelp =
    "The phase-field crystal equation on a uniform grid,\n\n"
    "  psi' = Laplacian((1 + Laplacian)^2 psi - epsilon psi + psi^3).\n\n"
    "By default a hexagonal crystal grows from a seed into a liquid, until time 500.\n\n";

PetscErrorCode Quartic(PetscInt derivative, PetscInt /*first*/, PetscInt count, const PetscScalar psi[],
                       PetscScalar result[], void *ctx) {
  const PetscReal epsilon = *static_cast<PetscReal *>(ctx);
  for (PetscInt k = 0; k < count; ++k) {
    const PetscScalar square = psi[k] * psi[k];
    result[k] = derivative == 0   ? square * (square / 4 - epsilon / 2)
                : derivative == 1 ? psi[k] * (square - epsilon)
                                  : 3 * square - epsilon;
  }
  return 0;
}

// Three waves at 120 degrees, which fade away from the middle of the box.
PetscErrorCode ReadSeed(const Grid &grid, Formula *seed) {
  PetscReal radius = 8;
  PetscReal q = 1;
  PetscCall(ReadOption("-nucleus_radius", "of the seed", Range::kPositive, &radius));
  PetscCall(ReadOption("-nucleus_wavenumber", "of the seed's lattice", Range::kPositive, &q));
  *seed = [&grid, radius, q](const Point &point) {
    const PetscReal x = point[0] - grid.Length(0) / 2;
    const PetscReal y = point[1] - grid.Length(1) / 2;
    const PetscReal distance = std::hypot(x, y, point[2] - grid.Length(2) / 2);
    return std::exp(-std::pow(distance / radius, 2)) *
           (2 * std::cos(std::sqrt(0.75) * q * x) * std::cos(q * y / 2) + std::cos(q * y));
  };
  return 0;
}

PetscErrorCode Solve() {
  Settings settings{{"program", "phase_field_crystal"}};
  PetscReal epsilon = 0.25;
  PetscCall(ReadSetting("-epsilon", "undercooling", Range::kAny, &epsilon, &settings));
  Grid grid;
  PetscCall(grid.Create({{256}, {200}, {"periodic"}, "spectral"}, {"periodic", "noflux"}, &settings));

  OwnedVec psi;
  InitialState start{/*mean=*/-0.29, /*amplitude=*/0.25, nullptr};
  PetscCall(ReadSeed(grid, &start.pattern));
  PetscCall(DMCreateGlobalVector(grid.Mesh(), psi.Out()));
  PetscCall(PetscObjectSetName(psi.AsObject(), "psi"));
  PetscCall(SetInitialState(start, grid, psi));

  // psi' = -K (A psi + V'(psi)), where a wave sees A = (1 - k^2)^2 and K = k^2.
  OwnedMat A;
  OwnedMat K;
  const auto mobility = [](PetscInt, PetscReal k2) { return k2; };
  PetscCall(grid.CreateOperator([](PetscInt, PetscReal k2) { return (1 - k2) * (1 - k2); }, A.Out()));
  PetscCall(grid.CreateOperator(mobility, K.Out()));

  Simulation simulation;
  PetscCall(simulation.Create(grid, /*end_time=*/500, /*tolerance=*/1e-5));
  TS ts = simulation.Integrator();
  PetscCall(TSFFEDSetPointwiseGradientSystem(ts, A, Quartic, &epsilon));
  PetscCall(TSFFEDSetMobility(ts, K));
  PetscCall(TSFFEDSetEnergyScale(ts, grid.CellVolume()));
  PetscCall(simulation.AllowNoise(grid, mobility, &settings));
  return simulation.Run(settings, psi);
}

}  // namespace
}  // namespace examples

int main(int argc, char **argv) { return examples::RunProgram(argc, argv, examples::kHelp, examples::Solve); }
