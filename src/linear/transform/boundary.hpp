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

}  // namespace ffed
