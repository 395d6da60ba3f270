// The shapes of cells, with their corners in Gmsh's order, and how they are cut into simplices.
#pragma once

#include "common/space.hpp"

namespace examples {

enum class Shape { kPoint, kLine, kTriangle, kQuadrangle, kTetrahedron, kHexahedron, kPrism, kPyramid };

int DimensionOf(Shape shape);
size_t CornersOf(Shape shape);

struct Cell {
  Shape shape;
  std::array<PetscInt, 8> corners;
};

// Appends the corners of the cell's triangles or tetrahedra, which add no vertex. Two cells cut the face that
// they share in the same way, since that depends only on the priorities of its corners. Throws BadFile.
void CutIntoSimplices(const Cell &cell, const std::vector<Point> &vertices,
                      const std::vector<PetscInt> &priorities, std::vector<PetscInt> *corners);

}  // namespace examples
