#include "linear/transform/grid.hpp"

#include <petsc/private/snesimpl.h>
#include <petscdmda.h>

namespace ffed {
namespace {

std::optional<GridShape> ShapeOf(DM dm, Vec state) {
  if (!dm || !HasType(dm, DMDA)) return std::nullopt;
  PetscInt dimension = 0;
  PetscInt fields = 0;
  PetscInt width = 0;
  std::array<PetscInt, 3> size{};
  std::array<PetscInt, 3> first{};
  std::array<PetscInt, 3> count{};
  std::array<DMBoundaryType, 3> boundaries{};
  FFED_CALL(DMDAGetInfo(dm, &dimension, size.data(), &size[1], &size[2], nullptr, nullptr, nullptr, &fields,
                        &width, boundaries.data(), &boundaries[1], &boundaries[2], nullptr));
  FFED_CALL(DMDAGetCorners(dm, first.data(), &first[1], &first[2], count.data(), &count[1], &count[2]));
  GridShape grid{dm, static_cast<int>(dimension), fields, width, {}, {1, 1, 1}, {}, {1, 1, 1}};
  for (int axis = 0; axis < grid.dimension; ++axis) {
    grid.periodic[axis] = boundaries[axis] == DM_BOUNDARY_PERIODIC;
    grid.size[axis] = size[axis];
    grid.first[axis] = first[axis];
    grid.count[axis] = count[axis];
  }
  const bool matches = grid.count[0] * grid.count[1] * grid.count[2] * fields == LocalSize(state) &&
                       grid.size[0] * grid.size[1] * grid.size[2] * fields == GlobalSize(state);
  if (!OnAllRanks(Comm(state), matches)) return std::nullopt;
  return grid;
}

}  // namespace

std::optional<GridShape> FindGrid(TS ts, Vec state, const std::vector<Mat> &matrices) {
  std::vector<DM> candidates{DmOf(ts), Fetch(VecGetDM, state)};
  std::vector<Mat> carriers{SnesOf(ts)->jacobian, SnesOf(ts)->jacobian_pre};
  carriers.insert(carriers.end(), matrices.begin(), matrices.end());
  for (Mat matrix : carriers) {
    if (matrix) candidates.push_back(Fetch(MatGetDM, matrix));
  }
  for (DM dm : candidates) {
    if (std::optional<GridShape> grid = ShapeOf(dm, state)) return grid;
  }
  return std::nullopt;
}

}  // namespace ffed
