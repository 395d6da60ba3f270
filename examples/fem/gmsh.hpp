// Gmsh's mesh files, of versions 2 and 4, as text or binary.
//
// PETSc has a reader, but it forgets the order of the nodes, which a user's values follow, and what the seams
// of a periodic mesh join.
#pragma once

#include <string_view>

#include "fem/shapes.hpp"

namespace examples {

// Two parts of the boundary that are one in a periodic mesh.
struct Seam {
  std::vector<std::pair<PetscInt, PetscInt>> pairs;  // Of nodes.
  std::vector<double> map;  // Empty, or the rows of the 4 x 4 affine matrix that takes one side to the other.
};

struct GmshMesh {
  std::vector<Point> nodes;  // In the order of the file, which is what all numbers here refer to.
  std::vector<Cell> cells;   // Those of the highest dimension, by their corners.
  bool has_higher_order = false;
  std::vector<Seam> seams;
};

// Throws BadFile.
GmshMesh ParseGmsh(std::string_view contents);

}  // namespace examples
