#include "common/dirichlet_walls.hpp"

#include <algorithm>

namespace examples {

PetscErrorCode PotentialWithWalls::Create(const Grid &grid, const Potential &bulk, PetscReal kappa,
                                          const std::array<PetscReal, 2> &wall_values) {
  bulk_ = bulk;
  if (!grid.HasDirichletWall()) return 0;
  return grid.ForEachCell([&](PetscInt node, PetscInt /*cell*/, const Grid::Faces &faces) -> PetscErrorCode {
    for (PetscInt f = 0; f < 2 * grid.Dimension(); ++f) {
      if (faces[f].neighbour != Grid::kWall) continue;
      const PetscReal stiffness = kappa * faces[f].weight;
      const PetscReal value = wall_values[faces[f].side];
      terms_.push_back({node, -stiffness * value, stiffness * value * value / 2});
    }
    return 0;
  });
}

PetscErrorCode PotentialWithWalls::Evaluate(PetscInt derivative, PetscInt first, PetscInt count,
                                            const PetscScalar u[], PetscScalar result[], void *ctx) {
  const auto &self = *static_cast<const PotentialWithWalls *>(ctx);
  self.bulk_.Evaluate(derivative, count, u, result);
  if (derivative == 2) return 0;
  auto term =
      std::lower_bound(self.terms_.begin(), self.terms_.end(), first,
                       [](const WallTerm &candidate, PetscInt node) { return candidate.node < node; });
  for (; term != self.terms_.end() && term->node < first + count; ++term) {
    const PetscInt k = term->node - first;
    result[k] += derivative == 0 ? term->slope * u[k] + term->constant : term->slope;
  }
  return 0;
}

}  // namespace examples
