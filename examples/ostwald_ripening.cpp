#include <cmath>

#include "common/program.hpp"
#include "common/simulation.hpp"
#include "common/spinodal.hpp"
#include "common/vectorised.hpp"

namespace examples {
namespace {

constexpr const char *kHelp =
    "Ostwald ripening of a conserved concentration c and four order parameters eta_i on a uniform grid,\n\n"
    "  c' = m Laplacian(df/dc - kappa Laplacian(c)),   eta_i' = -m (df/deta_i - kappa Laplacian(eta_i)),\n\n"
    "  f = 2 (c - 0.3)^2 (1 - h) + 2 (0.7 - c)^2 h + sum of eta_i^2 (1 - eta_i)^2\n"
    "      + 5 sum over i != j of eta_i^2 eta_j^2,   h = sum of eta_i^3 (6 eta_i^2 - 15 eta_i + 10).\n\n"
    "The default is PFHub's benchmark 2a, to time 100.\n\n";

constexpr PetscInt kGrains = 4;
constexpr PetscInt kFields = 1 + kGrains;
constexpr PetscInt kDegree = 6;
constexpr PetscReal kMatrixWell = 0.3;
constexpr PetscReal kGrainWell = 0.7;
constexpr PetscReal kWellStrength = 2;
constexpr PetscReal kOverlapPenalty = 5;

// The fields (c, eta_1, ..., eta_4) at point k, and what the terms of f share there.
struct Phases {
  Phases(const PetscScalar *y, PetscInt count, PetscInt k)
      : matrix(y[k] - kMatrixWell), grain(y[k] - kGrainWell) {
    for (PetscInt i = 0; i < kGrains; ++i) {
      eta[i] = y[(1 + i) * count + k];
      h += eta[i] * eta[i] * eta[i] * (eta[i] * (6 * eta[i] - 15) + 10);
      squares += eta[i] * eta[i];
    }
  }

  PetscScalar matrix;  // How far c is from each well.
  PetscScalar grain;
  std::array<PetscScalar, kGrains> eta{};
  PetscScalar h = 0;
  PetscScalar squares = 0;
};

VECTORISED void FreeEnergy(PetscInt count, const PetscScalar *y, PetscScalar *f) {
  INDEPENDENT_POINTS
  for (PetscInt k = 0; k < count; ++k) {
    const Phases at(y, count, k);
    f[k] = kWellStrength * (at.matrix * at.matrix * (1 - at.h) + at.grain * at.grain * at.h);
    for (const PetscScalar eta : at.eta)
      f[k] += eta * eta * ((1 - eta) * (1 - eta) + kOverlapPenalty * (at.squares - eta * eta));
  }
}

VECTORISED void Gradient(PetscInt count, const PetscScalar *y, PetscScalar *df) {
  INDEPENDENT_POINTS
  for (PetscInt k = 0; k < count; ++k) {
    const Phases at(y, count, k);
    const PetscScalar df_dh = kWellStrength * (at.grain * at.grain - at.matrix * at.matrix);
    df[k] = 2 * kWellStrength * (at.matrix * (1 - at.h) + at.grain * at.h);
    for (PetscInt i = 0; i < kGrains; ++i) {
      const PetscScalar eta = at.eta[i];
      const PetscScalar mixed = eta * (1 - eta);
      df[(1 + i) * count + k] =
          mixed * (30 * mixed * df_dh + 2 - 4 * eta) + 4 * kOverlapPenalty * eta * (at.squares - eta * eta);
    }
  }
}

PetscErrorCode Density(PetscInt derivative, PetscInt /*first*/, PetscInt count, const PetscScalar y[],
                       PetscScalar result[], void * /*ctx*/) {
  derivative == 0 ? FreeEnergy(count, y, result) : Gradient(count, y, result);
  return 0;
}

// The benchmark's start for eta_i in the plane z = 0. The terms in z are ours.
PetscReal GrainSeeds(PetscReal i, const Point &point) {
  using std::cos;
  const auto [x, y, z] = point;
  const PetscReal fine = 0.11 + 0.01 * i;
  const PetscReal oblique = cos((0.046 + 0.001 * i) * x + (0.0405 + 0.001 * i) * y + 0.03 * z) *
                            cos((0.031 + 0.001 * i) * x - (0.004 + 0.001 * i) * y - 0.02 * i * z);
  const PetscReal sum = cos(0.01 * i * x - 4) * cos((0.007 + 0.01 * i) * y) +
                        cos(fine * x) * cos(fine * y) * cos(fine * z) + 1.5 * oblique * oblique;
  return 0.1 * sum * sum;
}

PetscErrorCode Solve() {
  Settings settings{{"program", "ostwald_ripening"}};
  std::string benchmark = "2a";
  PetscReal kappa = 3;
  PetscReal mobility = 5;
  PetscCall(ReadChoice("-pfhub", "periodic or no-flux benchmark", {"2a", "2b"}, &benchmark));
  PetscCall(ReadSetting("-kappa", "gradient energy coefficient", Range::kPositive, &kappa, &settings));
  PetscCall(ReadSetting("-mobility", "mobility m", Range::kPositive, &mobility, &settings));
  Grid grid;
  GridShape shape{{200}, {200}, {benchmark == "2a" ? "periodic" : "noflux"}};
  shape.fields = {"c", "eta1", "eta2", "eta3", "eta4"};
  PetscCall(grid.Create(shape, {"periodic", "noflux"}, &settings));

  OwnedVec y;
  PetscCall(DMCreateGlobalVector(grid.Mesh(), y.Out()));
  for (PetscInt i = 1; i <= kGrains; ++i)
    PetscCall(grid.Fill([i](const Point &x) { return GrainSeeds(static_cast<PetscReal>(i), x); }, y, i));
  PetscCall(SetInitialState({0.5, 0.05, Ripples}, grid, y));

  std::vector<TSFFEDField> fields(kFields, {kappa, mobility, /*conserved=*/PETSC_FALSE});
  fields[0].conserved = PETSC_TRUE;
  const TSFFEDBox box = grid.Box();

  Simulation simulation;
  PetscCall(simulation.Create(grid, /*end_time=*/100, /*tolerance=*/1e-5));
  TS ts = simulation.Integrator();
  PetscCall(RequireSuccess([&] {
    return TSFFEDSetPhaseFieldSystem(ts, &box, grid.Laplacian(), kFields, fields.data(), Density, nullptr,
                                     nullptr);
  }));
  PetscCall(TSFFEDSetDegree(ts, kDegree));
  PetscCall(simulation.AllowNoise(
      grid, [&](PetscInt field, PetscReal k2) { return field == 0 ? mobility * k2 : mobility; }, &settings));
  return simulation.Run(settings, y);
}

}  // namespace
}  // namespace examples

int main(int argc, char **argv) { return examples::RunProgram(argc, argv, examples::kHelp, examples::Solve); }
