// A mesh of triangles or tetrahedra, whole on one rank.
#pragma once

#include <string>
#include <vector>

#include "common/space.hpp"

namespace examples {

struct Simplices {
  PetscInt dim = 2;
  std::vector<PetscInt> corners;  // dim + 1 vertex numbers for each cell.
  std::vector<Point> vertices;

  [[nodiscard]] PetscInt Cells() const { return static_cast<PetscInt>(corners.size()) / (dim + 1); }
};

// The width of the stem and the height of the bar of PFHub's T.
constexpr PetscReal kTThickness = 20;

// The T of PFHub 1c: the stem [0, 20] x [0, 100] under the bar [-40, 60] x [100, 120]. It is tiled with
// squares, `across` of them across the stem, each cut into two triangles.
Simplices TriangulateT(PetscInt across);

// Returns a complaint that names the file, or "" on success. Not collective.
std::string ReadGmsh(const std::string &path, Simplices *mesh);

// For a DMPlex with three coordinates a vertex.
PetscErrorCode GetVertexPosition(DM plex, PetscInt vertex, Point *position);

// What linear elements need of one cell.
struct SimplexGeometry {
  PetscReal volume = 0;
  // The integrals of grad phi_i . grad phi_j, row by row with dim + 1 columns.
  std::array<PetscReal, 16> stiffness{};
};
// Also right for a triangle in space.
SimplexGeometry MeasureSimplex(PetscInt dim, const std::array<Point, 4> &corners);

}  // namespace examples
