// Meshes of the domains of PFHub's benchmarks 1c and 1d.
#pragma once

#include "fem/simplices.hpp"

namespace examples {

// The stem [0, 20] x [0, 100] under the bar [-40, 60] x [100, 120]. It is tiled with squares, `across` of
// them across the stem, each cut into two triangles.
Simplices TriangulateT(PetscInt across);

// The sphere of radius 100 about the origin: an icosahedron whose edges are cut into `across` parts, blown
// up.
Simplices TriangulateSphere(PetscInt across);

// Both have about this many vertices, times the square of across.
constexpr double kVerticesPerSquaredCut = 10;

}  // namespace examples
