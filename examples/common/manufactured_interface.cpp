#include "common/manufactured_interface.hpp"

#include <cmath>

namespace examples {
namespace {

// The height of the interface, and its derivatives.
struct Height {
  PetscReal value, d_t, d_x, d_xx;
};

Height HeightAt(PetscReal x, PetscReal time) {
  constexpr PetscReal kGrowth = 0.0075;
  constexpr PetscReal kGrowingWavenumber = 8 * PETSC_PI;
  constexpr PetscReal kAmplitude = 0.03;
  constexpr PetscReal kWavenumber = 22 * PETSC_PI;
  constexpr PetscReal kFrequency = 0.0625 * PETSC_PI;
  const PetscReal growing = kGrowth * std::sin(kGrowingWavenumber * x);
  const PetscReal travelling = kAmplitude * std::sin(kWavenumber * x + kFrequency * time);
  const PetscReal travelling_slope = kAmplitude * std::cos(kWavenumber * x + kFrequency * time);
  return {
      0.25 + time * growing + travelling, growing + kFrequency * travelling_slope,
      time * kGrowth * kGrowingWavenumber * std::cos(kGrowingWavenumber * x) + kWavenumber * travelling_slope,
      -time * kGrowingWavenumber * kGrowingWavenumber * growing - kWavenumber * kWavenumber * travelling};
}

}  // namespace

PetscReal ManufacturedInterface::Solution(const Point &point, PetscReal time) const {
  return (1 - std::tanh((point[1] - HeightAt(point[0], time).value) / std::sqrt(2 * kappa))) / 2;
}

PetscErrorCode ManufacturedInterface::Source(TS /*ts*/, PetscReal time, Vec source, void *ctx) {
  const auto &[grid, kappa] = *static_cast<const ManufacturedInterface *>(ctx);
  const PetscReal width = std::sqrt(2 * kappa);
  PetscInt columns = 0;
  PetscScalar *values = nullptr;
  PetscCall(DMDAGetCorners(grid->Mesh(), nullptr, nullptr, nullptr, &columns, nullptr, nullptr));
  PetscCall(VecGetArrayWrite(source, &values));
  for (PetscInt column = 0; column < columns; ++column) {
    const Height alpha = HeightAt(grid->NodePosition(column)[0], time);
    const PetscReal drift = (alpha.d_t - kappa * alpha.d_xx) / width;
    for (PetscInt node = column; node < grid->OwnedCells(); node += columns) {
      const PetscReal tanh_z = std::tanh((grid->NodePosition(node)[1] - alpha.value) / width);
      values[node] = (1 - tanh_z * tanh_z) * (drift - alpha.d_x * alpha.d_x * tanh_z) / 2;
    }
  }
  return VecRestoreArrayWrite(source, &values);
}

PetscErrorCode ManufacturedInterface::PrintError(TS ts, Vec state) const {
  OwnedVec error;
  PetscReal time = 0;
  PetscReal norm = 0;
  PetscCall(TSGetSolveTime(ts, &time));
  PetscCall(VecDuplicate(state, error.Out()));
  PetscCall(grid->Fill([&](const Point &point) { return Solution(point, time); }, error));
  PetscCall(VecAXPY(error, -1, state));
  PetscCall(VecNorm(error, NORM_2, &norm));
  return PetscPrintf(PETSC_COMM_WORLD, "L2 error: %.6e\n", norm * std::sqrt(grid->CellVolume()));
}

}  // namespace examples
