#include "linear/transform/boundary.hpp"

namespace ffed {
namespace {

// A wall's stencils differ from the others in this many layers, for operators of up to fourth order.
constexpr Index kWallLayers = 2;
// Well above the error of a difference, and so small a coupling that ignoring it is harmless.
constexpr double kLoneCoupling = 1e-4;
// A constant field leaks through a Dirichlet wall at 1/36 of the response to the roughest field for the
// biharmonic in three dimensions, and at more for anything milder.
constexpr double kLeastLeak = 1.0 / 64;
// A field whose rough response is not this many times its constant one hardly couples its points.
constexpr double kLeastCoupling = 2;

bool HasWalls(const GridShape &grid, int axis) {
  return !grid.periodic[axis] && grid.size[axis] >= 4 * kWallLayers;
}

// Sets each field to its scale, with a sign that alternates from point to point if asked.
void FillScales(const GridShape &grid, const DifferencedJacobian &jacobian, bool alternating, Vec v) {
  const Outputs entries(v);
  const Index line = grid.count[0] * grid.fields;
  std::vector<double> pattern(line + grid.fields);
  for (Index i = 0; i < line + grid.fields; ++i)
    pattern[i] = (alternating && i / grid.fields % 2 == 1 ? -1 : 1) * jacobian.Scales()[i % grid.fields];
  for (Index k = 0; k < grid.count[1] * grid.count[2]; ++k) {
    const Index parity =
        (grid.first[0] + grid.first[1] + grid.first[2] + k % grid.count[1] + k / grid.count[1]) % 2;
    std::copy_n(&pattern[parity * grid.fields], line, entries[0] + k * line);
  }
}

std::vector<LoneRow> FindLoneRows(const GridShape &grid, DifferencedJacobian &jacobian) {
  const auto [level, uneven] = Scratches<2>(jacobian.Work());
  FillScales(grid, jacobian, false, level);
  FillNoise(uneven, 24);
  FFED_CALL(VecPointwiseMult(uneven, uneven, level));
  VectorPool products(level);
  jacobian.GetMass().Apply(level, products[0]);
  jacobian.GetMass().Apply(uneven, products[1]);
  jacobian.ApplyJacobian(level, products[2]);
  jacobian.ApplyJacobian(uneven, products[3]);

  Inputs probes(level);
  probes.Add(uneven);
  Inputs responses;
  responses.Add(products, 4);
  std::vector<LoneRow> rows;
  grid.ForEachPoint([&](const GridShape::Point &point, Index first) {
    bool on_wall = false;
    for (int axis = 0; axis < grid.dimension; ++axis)
      on_wall = on_wall || (HasWalls(grid, axis) && (point[axis] == 0 || point[axis] == grid.size[axis] - 1));
    for (Index i = first; on_wall && i < first + grid.fields; ++i) {
      const auto is_lone = [&](Index k) {
        const double expected = responses[k][i] * probes[1][i] / probes[0][i];
        return std::abs(responses[k + 1][i] - expected) <= kLoneCoupling * std::abs(responses[k][i]);
      };
      if (is_lone(0) && is_lone(2) && (responses[0][i] != 0 || responses[2][i] != 0))
        rows.push_back({i, responses[0][i] / probes[0][i], responses[2][i] / probes[0][i]});
    }
  });
  return rows;
}

// For each field: the means of the sizes of its responses to a constant field and to the roughest, and
// then the leak at either wall of each axis.
Matrix MeasureLeaks(const GridShape &grid, DifferencedJacobian &jacobian,
                    const std::vector<LoneRow> &lone_rows) {
  const auto [probe, constant, rough] = Scratches<3>(jacobian.Work());
  FillScales(grid, jacobian, true, probe);
  jacobian.ApplyJacobian(probe, rough);
  FillScales(grid, jacobian, false, probe);
  {
    const Outputs entries(probe);
    for (const LoneRow &row : lone_rows) entries[0][row.entry] = 0;
  }
  jacobian.ApplyJacobian(probe, constant);

  Inputs responses(constant);
  responses.Add(rough);
  Matrix sums(grid.fields, 2 + 2 * grid.dimension);
  grid.ForEachPoint([&](const GridShape::Point &point, Index first) {
    for (Index field = 0; field < grid.fields; ++field) {
      const double value = responses[0][first + field];
      sums(field, 0) += std::abs(value);
      sums(field, 1) += std::abs(responses[1][first + field]);
      for (int wall = 0; wall < 2 * grid.dimension; ++wall) {
        const Index size = grid.size[wall / 2];
        const Index layer = wall % 2 == 0 ? point[wall / 2] : size - 1 - point[wall / 2];
        // The layers further in cancel what is no leak, such as a reaction.
        if (layer < 2 * kWallLayers)
          sums(field, 2 + wall) += static_cast<double>(size) * (layer < kWallLayers ? value : -value);
      }
    }
  });
  SumOverRanks(Comm(grid.dm), sums.Data(), sums.Rows() * sums.Columns());
  return 1 / grid.Points() * sums;
}

// Cosines unless every field is held at both walls: a model that is too soft costs iterations, while one
// that is too stiff fails the check of its steps.
AxisKind KindOfWalls(const Matrix &leaks, int axis) {
  bool any_held = false;
  for (Index field = 0; field < leaks.Rows(); ++field) {
    if (leaks(field, 1) <= kLeastCoupling * leaks(field, 0)) continue;
    const double leak = std::min(std::abs(leaks(field, 2 + 2 * axis)), std::abs(leaks(field, 3 + 2 * axis)));
    if (!(leak >= kLeastLeak * leaks(field, 1))) return AxisKind::kNoFlux;
    any_held = true;
  }
  return any_held ? AxisKind::kDirichlet : AxisKind::kNoFlux;
}

}  // namespace

Boundary SurveyBoundary(const GridShape &grid, DifferencedJacobian &jacobian) {
  Boundary boundary;
  bool has_walls = false;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    boundary.kinds.push_back(grid.periodic[axis] ? AxisKind::kPeriodic : AxisKind::kNoFlux);
    has_walls = has_walls || HasWalls(grid, axis);
  }
  if (!has_walls) return boundary;
  boundary.lone_rows = FindLoneRows(grid, jacobian);
  const Matrix leaks = MeasureLeaks(grid, jacobian, boundary.lone_rows);
  for (int axis = 0; axis < grid.dimension; ++axis) {
    if (HasWalls(grid, axis)) boundary.kinds[axis] = KindOfWalls(leaks, axis);
  }
  return boundary;
}

}  // namespace ffed
