// What a problem does at the walls of its grid, found from products with its Jacobian.
#pragma once

#include "linear/transform/differenced_jacobian.hpp"
#include "linear/transform/grid.hpp"
#include "linear/transform/transform.hpp"

namespace ffed {

// A row on a wall that depends on its own unknown alone, as when a program holds a boundary value fixed.
struct LoneRow {
  Index entry;
  double mass;
  double jacobian;
};

struct Boundary {
  std::vector<AxisKind> kinds;     // the transform that suits each axis
  std::vector<LoneRow> lone_rows;  // this rank's, in order
};

Boundary SurveyBoundary(const GridShape &grid, DifferencedJacobian &jacobian);

// A transform that leaves out the lone rows. Each is a mode of its own, after the others.
// A spectrum ends with one entry for each of rows. Those that belong to other fields are zero.
std::unique_ptr<Transform> WithLoneRows(std::unique_ptr<Transform> transform, const GridShape &grid,
                                        const std::vector<LoneRow> &rows);

}  // namespace ffed
