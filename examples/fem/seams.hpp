// Joins the seams of a periodic mesh.
#pragma once

#include "fem/gmsh.hpp"

namespace examples {

// Numbers these nodes of the file in their order, with one number for all that any chain of seams links, as
// they do the corners of a box.
std::vector<PetscInt> JoinSeams(const GmshMesh &file, const std::vector<size_t> &nodes);

}  // namespace examples
