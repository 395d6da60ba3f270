#include "grid_host/model.hpp"

#include <array>

namespace benchmark {
namespace {

constexpr std::array<const char *, 2> kProblemNames{"cahn_hilliard", "variable_mobility"};
constexpr std::array<const char *, 2> kBoundaryNames{"periodic", "noflux"};
// The mixture separates above chi = 2. At 3 its phases are near 0.07 and 0.93.
constexpr PetscReal kDefaultChi = 3;

}  // namespace

PetscErrorCode ReadModel(MPI_Comm comm, Model *model) {
  PetscInt problem = 0;
  PetscInt boundary = 0;
  PetscReal chi = kDefaultChi;

  PetscFunctionBeginUser;
  PetscOptionsBegin(comm, nullptr, "Grid host", nullptr);
  PetscCall(PetscOptionsEList("-problem", "Equation", nullptr, kProblemNames.data(), kProblemNames.size(),
                              kProblemNames[0], &problem, nullptr));
  PetscCall(
      PetscOptionsReal("-chi", "Interaction parameter of variable_mobility", nullptr, chi, &chi, nullptr));
  PetscCall(PetscOptionsInt("-dim", "Dimensions", nullptr, model->dimensions, &model->dimensions, nullptr));
  PetscCall(PetscOptionsInt("-cells", "Cells a side", nullptr, model->cells, &model->cells, nullptr));
  PetscCall(
      PetscOptionsReal("-spacing", "Width of a cell", nullptr, model->spacing, &model->spacing, nullptr));
  PetscCall(PetscOptionsEList("-boundary", "Condition on every side", nullptr, kBoundaryNames.data(),
                              kBoundaryNames.size(), kBoundaryNames[0], &boundary, nullptr));
  PetscOptionsEnd();
  PetscCheck(model->dimensions == 2 || model->dimensions == 3, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-dim %" PetscInt_FMT " must be 2 or 3", model->dimensions);
  PetscCall(CheckCells(comm, model->cells));
  PetscCheck(model->spacing > 0, comm, PETSC_ERR_ARG_OUTOFRANGE, "-spacing %g must be positive",
             model->spacing);
  if (problem == 1) model->material = FloryHugginsMaterial{chi};
  model->walls = boundary == 1;
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
