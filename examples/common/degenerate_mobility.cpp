#include "common/degenerate_mobility.hpp"

#include <algorithm>

namespace examples {

PetscErrorCode DegenerateMobility::Create(const Grid &grid, PetscReal mobility) {
  grid_ = &grid;
  mobility_ = mobility;
  PetscCall(DMCreateLocalVector(grid.Mesh(), ghosted_c_.Out()));
  return DMCreateLocalVector(grid.Mesh(), ghosted_v_.Out());
}

// Never negative, since the energy falls only if K is positive semidefinite.
PetscReal DegenerateMobility::OnFace(PetscScalar left, PetscScalar right) const {
  const PetscScalar c = (left + right) / 2;
  return mobility_ * std::max<PetscReal>(c * (1 - c), 0);
}

PetscErrorCode DegenerateMobility::Fill(TS /*ts*/, Vec c, Mat matrix, void *ctx) {
  const auto &self = *static_cast<const DegenerateMobility *>(ctx);
  const PetscScalar *values = nullptr;
  PetscCall(DMGlobalToLocal(self.grid_->Mesh(), c, INSERT_VALUES, self.ghosted_c_));
  PetscCall(VecGetArrayRead(self.ghosted_c_, &values));
  PetscCall(self.grid_->FillDiffusion(
      [&](PetscInt cell, PetscInt neighbour) { return self.OnFace(values[cell], values[neighbour]); },
      matrix));
  return VecRestoreArrayRead(self.ghosted_c_, &values);
}

PetscErrorCode DegenerateMobility::Apply(TS /*ts*/, Vec c, Vec v, Vec product, void *ctx) {
  const auto &self = *static_cast<const DegenerateMobility *>(ctx);
  const Grid &grid = *self.grid_;
  const PetscScalar *c_values = nullptr;
  const PetscScalar *v_values = nullptr;
  PetscScalar *result = nullptr;
  PetscCall(DMGlobalToLocal(grid.Mesh(), c, INSERT_VALUES, self.ghosted_c_));
  PetscCall(DMGlobalToLocal(grid.Mesh(), v, INSERT_VALUES, self.ghosted_v_));
  PetscCall(VecGetArrayRead(self.ghosted_c_, &c_values));
  PetscCall(VecGetArrayRead(self.ghosted_v_, &v_values));
  PetscCall(VecGetArrayWrite(product, &result));
  PetscCall(grid.ForEachCell([&](PetscInt node, PetscInt cell, const Grid::Faces &faces) -> PetscErrorCode {
    PetscScalar outflow = 0;
    for (PetscInt f = 0; f < 2 * grid.Dimension(); ++f) {
      const PetscInt other = faces[f].neighbour;
      if (other == Grid::kWall) continue;
      outflow +=
          faces[f].weight * self.OnFace(c_values[cell], c_values[other]) * (v_values[cell] - v_values[other]);
    }
    result[node] = outflow;
    return 0;
  }));
  PetscCall(VecRestoreArrayWrite(product, &result));
  PetscCall(VecRestoreArrayRead(self.ghosted_v_, &v_values));
  return VecRestoreArrayRead(self.ghosted_c_, &c_values);
}

}  // namespace examples
