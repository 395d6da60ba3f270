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

// How each row responds to the roughest field, which is about the sum of the sizes of its entries.
struct RowStrengths {
  // The mean of shift |M| + |J| over a field's rows, against the least. Lone rows do not count.
  double softness = 1;
  // Whether some field has rows with a mass and rows without.
  bool mixes_kinds = false;
};

RowStrengths MeasureRows(const GridShape &grid, DifferencedJacobian &jacobian,
                         const std::vector<LoneRow> &lone_rows);

}  // namespace ffed
