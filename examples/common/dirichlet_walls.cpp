#include "common/dirichlet_walls.hpp"

#include <algorithm>

#include "common/program.hpp"

namespace examples {
namespace {

std::vector<PetscInt> DirichletAxes(const Grid &grid) {
  std::vector<PetscInt> axes;
  for (PetscInt axis = 0; axis < grid.Dimension(); ++axis) {
    if (grid.HasDirichletWalls(axis)) axes.push_back(axis);
  }
  return axes;
}

}  // namespace

PetscErrorCode PotentialWithWalls::Create(const Grid &grid, const Potential &bulk, PetscReal kappa, Mat A,
                                          const std::array<PetscReal, 2> &wall_values) {
  bulk_ = bulk;
  if (DirichletAxes(grid).empty()) return 0;
  if (grid.IsSpectral()) return Lift(grid, kappa, A, wall_values);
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

PetscErrorCode PotentialWithWalls::Lift(const Grid &grid, PetscReal kappa, Mat A,
                                        const std::array<PetscReal, 2> &wall_values) {
  const std::vector<PetscInt> axes = DirichletAxes(grid);
  const PetscReal rise = (wall_values[1] - wall_values[0]) / grid.Length(axes[0]);
  REQUIRE(rise == 0 || axes.size() == 1,
          "-laplacian spectral takes two different -boundary_values only on one Dirichlet axis");
  const Formula line = [&](const Point &x) { return wall_values[0] + rise * x[axes[0]]; };
  OwnedVec g;
  OwnedVec product;
  const PetscScalar *pull = nullptr;
  PetscCall(MatCreateVecs(A, g.Out(), product.Out()));
  PetscCall(grid.Fill(line, g));
  PetscCall(MatMult(A, g, product));
  PetscCall(VecGetArrayRead(product, &pull));
  for (PetscInt node = 0; node < grid.OwnedCells(); ++node)
    terms_.push_back(
        {node, -pull[node], (line(grid.NodePosition(node)) * pull[node] + kappa * rise * rise) / 2});
  return VecRestoreArrayRead(product, &pull);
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
