// The structured grid that a state lives on.
#pragma once

#include <optional>

#include "support/vectors.hpp"

namespace ffed {

// Absent axes have one point.
struct GridShape {
  using Point = std::array<Index, 3>;

  // Calls visit(point, index of its first entry) for this rank's points, in the order of storage.
  template <typename Visit>
  void ForEachPoint(Visit visit) const {
    Index entry = 0;
    for (Index z = first[2]; z < first[2] + count[2]; ++z) {
      for (Index y = first[1]; y < first[1] + count[1]; ++y) {
        for (Index x = first[0]; x < first[0] + count[0]; ++x, entry += fields) visit(Point{x, y, z}, entry);
      }
    }
  }
  Index LocalEntries() const { return count[0] * count[1] * count[2] * fields; }
  double Points() const { return static_cast<double>(size[0] * size[1] * size[2]); }

  DM dm;
  int dimension;
  Index fields;
  Index stencil_width;
  std::array<bool, 3> periodic;
  Point size;
  Point first;  // of this rank's points
  Point count;
};

GridShape ShapeOfDmda(DM da);

// The first DMDA with the layout of state: on the TS, on state itself, on the TS's Jacobian, or on one
// of the matrices, which may be null.
std::optional<GridShape> FindGrid(TS ts, Vec state, const std::vector<Mat> &matrices);

}  // namespace ffed
