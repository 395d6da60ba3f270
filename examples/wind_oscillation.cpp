#include <algorithm>
#include <cmath>

#include "common/program.hpp"
#include "common/simulation.hpp"

namespace examples {
namespace {

constexpr const char *kHelp =
    "The averaged system of wind-induced oscillation, the numerical test of Wang, Li and Wu:\n\n"
    "  G y' = -grad U(y),  y(0) = (0, 1),  G = [cos a, -sin a; sin a, cos a],  a = pi/2 - 1e-4,\n"
    "  U = 10 (y1^2 + y2^2) - sin a (y1 y2^2 - y1^3 / 3) / 2 + cos a (y2^3 / 3 - y1^2 y2) / 2.\n\n"
    "For the paper's method, add -ts_ffed_stages 2 -ts_adapt_type none -ts_dt 0.025.\n\n";

constexpr PetscReal kAngle = PETSC_PI / 2 - 1e-4;
constexpr PetscReal kStiffness = 20;

// Two unknowns, both on rank 0.
class PairOfUnknowns : public Space {
 public:
  [[nodiscard]] DM Mesh() const override { return nullptr; }
  [[nodiscard]] PetscInt NodeNumber(PetscInt node) const override { return node; }
  [[nodiscard]] Point NodePosition(PetscInt /*node*/) const override { return {}; }
  [[nodiscard]] const char *VtkExtension() const override { return nullptr; }
  PetscErrorCode WriteVtk(const std::string & /*path*/, Vec /*state*/) const override {
    return PETSC_ERR_SUP;
  }
};

using Pair = std::array<PetscScalar, 2>;

// Zero on the ranks that hold no rows, where V and its gradient then vanish too.
PetscErrorCode GetPair(Vec y, Pair *pair) {
  PetscInt count = 0;
  const PetscScalar *values = nullptr;
  PetscCall(VecGetLocalSize(y, &count));
  PetscCall(VecGetArrayRead(y, &values));
  *pair = count > 0 ? Pair{values[0], values[1]} : Pair{};
  return VecRestoreArrayRead(y, &values);
}

PetscErrorCode SetPair(const Pair &pair, Vec y) {
  PetscInt count = 0;
  PetscScalar *values = nullptr;
  PetscCall(VecGetLocalSize(y, &count));
  PetscCall(VecGetArrayWrite(y, &values));
  std::copy_n(pair.begin(), count, values);
  return VecRestoreArrayWrite(y, &values);
}

PetscErrorCode CubicPotential(TS /*ts*/, Vec state, PetscReal *value, void * /*ctx*/) {
  Pair y{};
  PetscCall(GetPair(state, &y));
  *value = -std::sin(kAngle) * (y[0] * y[1] * y[1] - y[0] * y[0] * y[0] / 3) / 2 +
           std::cos(kAngle) * (y[1] * y[1] * y[1] / 3 - y[0] * y[0] * y[1]) / 2;
  PetscCallMPI(MPI_Bcast(value, 1, MPIU_REAL, 0, PETSC_COMM_WORLD));
  return 0;
}

PetscErrorCode CubicGradient(TS /*ts*/, Vec state, Vec gradient, void * /*ctx*/) {
  Pair y{};
  PetscCall(GetPair(state, &y));
  const PetscScalar difference = (y[1] * y[1] - y[0] * y[0]) / 2;
  const PetscScalar product = y[0] * y[1];
  return SetPair({-std::sin(kAngle) * difference - std::cos(kAngle) * product,
                  -std::sin(kAngle) * product + std::cos(kAngle) * difference},
                 gradient);
}

PetscErrorCode CreateMatrix(const std::array<PetscScalar, 4> &entries, Mat *matrix) {
  const std::array<PetscInt, 2> indices{0, 1};
  PetscMPIInt rank = 0;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  const PetscInt rows = rank == 0 ? 2 : 0;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, rows, rows, 2, 2, rows, nullptr, 0, nullptr, matrix));
  PetscCall(MatSetValues(*matrix, rows, indices.data(), 2, indices.data(), entries.data(), INSERT_VALUES));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode Solve() {
  OwnedMat A;
  OwnedMat G;
  OwnedVec y;
  PetscCall(CreateMatrix({kStiffness, 0, 0, kStiffness}, A.Out()));
  PetscCall(CreateMatrix({std::cos(kAngle), -std::sin(kAngle), std::sin(kAngle), std::cos(kAngle)}, G.Out()));
  PetscCall(MatCreateVecs(A, y.Out(), nullptr));
  PetscCall(SetPair({0, 1}, y));

  const PairOfUnknowns space;
  Simulation simulation;
  PetscCall(simulation.Create(space, /*end_time=*/100, /*tolerance=*/1e-8));
  PetscCall(TSFFEDSetGradientSystem(simulation.Integrator(), A, CubicPotential, CubicGradient, nullptr));
  PetscCall(TSFFEDSetMassMatrix(simulation.Integrator(), G));
  PetscCall(simulation.Run({{"program", "wind_oscillation"}}, y));

  Pair result{};
  PetscCall(GetPair(y, &result));
  return PetscPrintf(PETSC_COMM_WORLD, "final state: %.16e %.16e\n", result[0], result[1]);
}

}  // namespace
}  // namespace examples

int main(int argc, char **argv) { return examples::RunProgram(argc, argv, examples::kHelp, examples::Solve); }
