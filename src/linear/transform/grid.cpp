#include "linear/transform/grid.hpp"

#include <petsc/private/snesimpl.h>
#include <petscdmda.h>

namespace ffed {

GridShape ShapeOfDmda(DM da) {
  PetscInt dimension = 0;
  PetscInt fields = 0;
  PetscInt width = 0;
  std::array<PetscInt, 3> size{};
  std::array<PetscInt, 3> first{};
  std::array<PetscInt, 3> count{};
  std::array<DMBoundaryType, 3> boundaries{};
  FFED_CALL(DMDAGetInfo(da, &dimension, size.data(), &size[1], &size[2], nullptr, nullptr, nullptr, &fields,
                        &width, boundaries.data(), &boundaries[1], &boundaries[2], nullptr));
  FFED_CALL(DMDAGetCorners(da, first.data(), &first[1], &first[2], count.data(), &count[1], &count[2]));
  GridShape grid{da, static_cast<int>(dimension), fields, width, {}, {1, 1, 1}, {}, {1, 1, 1}};
  for (int axis = 0; axis < grid.dimension; ++axis) {
    grid.periodic[axis] = boundaries[axis] == DM_BOUNDARY_PERIODIC;
    grid.size[axis] = size[axis];
    grid.first[axis] = first[axis];
    grid.count[axis] = count[axis];
  }
  return grid;
}

std::optional<GridShape> FindGrid(TS ts, Vec state, const std::vector<Mat> &matrices) {
  std::vector<DM> candidates{DmOf(ts), Fetch(VecGetDM, state)};
  std::vector<Mat> carriers{SnesOf(ts)->jacobian, SnesOf(ts)->jacobian_pre};
  carriers.insert(carriers.end(), matrices.begin(), matrices.end());
  for (Mat matrix : carriers) {
    if (matrix) candidates.push_back(Fetch(MatGetDM, matrix));
  }
  for (DM dm : candidates) {
    if (!dm || !HasType(dm, DMDA)) continue;
    const GridShape grid = ShapeOfDmda(dm);
    const bool matches = grid.LocalEntries() == LocalSize(state) &&
                         grid.size[0] * grid.size[1] * grid.size[2] * grid.fields == GlobalSize(state);
    if (OnAllRanks(Comm(state), matches)) return grid;
  }
  return std::nullopt;
}

}  // namespace ffed
