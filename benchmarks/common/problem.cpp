#include "common/problem.hpp"

#include <array>
#include <cmath>

namespace benchmark {
namespace {

double CahnHilliardStart(double x, double y) { return SpinodalStart(x, y, 0); }

double AllenCahnStart(double x, double y) {
  return 0.1 * (std::cos(6 * PETSC_PI * x) * std::cos(8 * PETSC_PI * y) +
                std::sin(4 * PETSC_PI * x + 1) * std::cos(10 * PETSC_PI * y + 2) +
                std::sin(2 * PETSC_PI * (4 * x - y)));
}

constexpr std::array<const char *, 2> kNames{"cahn_hilliard", "allen_cahn"};
constexpr std::array<Problem, 2> kProblems{
    {{true, kSpinodalWell, kSpinodalKappa, kSpinodalMobility, 200, 200, CahnHilliardStart},
     {false, {0.25, 0, 1}, 1e-4, 1, 1, 256, AllenCahnStart}}};

// The Cahn-Hilliard stencil spans five cells.
constexpr PetscInt kFewestCells = 5;

}  // namespace

double SpinodalStart(double x, double y, double z) {
  const double product = std::cos(0.13 * x) * std::cos(0.087 * y) * std::cos(0.1 * z);
  return 0.5 + 0.01 * (std::cos(0.105 * x) * std::cos(0.11 * y) * std::cos(0.12 * z) + product * product +
                       std::cos(0.025 * x - 0.15 * y + 0.04 * z) * std::cos(0.07 * x - 0.02 * y - 0.09 * z));
}

PetscErrorCode CheckCells(MPI_Comm comm, PetscInt cells) {
  PetscFunctionBeginUser;
  PetscCheck(cells >= kFewestCells, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-cells %" PetscInt_FMT " must be at least %" PetscInt_FMT, cells, kFewestCells);
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode ReadProblem(MPI_Comm comm, Problem *problem) {
  PetscInt choice = 0;
  PetscBool fixed_spacing = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscOptionsBegin(comm, nullptr, "Benchmark problem", nullptr);
  PetscCall(PetscOptionsEList("-problem", "Equation", nullptr, kNames.data(), kNames.size(), kNames[0],
                              &choice, nullptr));
  *problem = kProblems.at(choice);
  PetscCall(PetscOptionsInt("-cells", "Cells a side", nullptr, problem->cells, &problem->cells, nullptr));
  PetscCall(PetscOptionsBool("-fixed_spacing", "Let -cells change the domain instead of the spacing", nullptr,
                             fixed_spacing, &fixed_spacing, nullptr));
  PetscCall(PetscOptionsReal("-shift", "Multiple of u that a split method treats implicitly", nullptr,
                             problem->shift, &problem->shift, nullptr));
  PetscOptionsEnd();
  PetscCall(CheckCells(comm, problem->cells));
  if (fixed_spacing) problem->length = kProblems.at(choice).Spacing() * static_cast<double>(problem->cells);
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
