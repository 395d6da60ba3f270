// A mesh of triangles or tetrahedra, whole on one rank.
#pragma once

#include <string>
#include <vector>

#include "common/space.hpp"
#include "input/placement.hpp"

namespace examples {

struct Simplices {
  PetscInt dim = 2;
  std::vector<PetscInt> corners;  // dim + 1 vertex numbers for each cell.
  std::vector<Point> vertices;
  // For each vertex, the node that holds its unknowns. Only those that face each other across a periodic seam
  // share one. Nodes are numbered in the order of their first vertices.
  std::vector<PetscInt> nodes;
  Listing listing;
  // What a checkpoint knows the mesh by.
  std::string description;

  [[nodiscard]] PetscInt Cells() const { return static_cast<PetscInt>(corners.size()) / (dim + 1); }
  [[nodiscard]] PetscInt Corner(PetscInt cell, PetscInt k) const { return corners[cell * (dim + 1) + k]; }
  // For each node.
  [[nodiscard]] std::vector<PetscInt> FirstVertices() const;
};

// What linear elements need of one cell.
struct SimplexGeometry {
  PetscReal volume = 0;
  // The integrals of grad phi_i . grad phi_j, row by row with dim + 1 columns.
  std::array<PetscReal, 16> stiffness{};
};
// Also right for a triangle in space.
SimplexGeometry MeasureSimplex(PetscInt dim, const std::array<Point, 4> &corners);

}  // namespace examples
