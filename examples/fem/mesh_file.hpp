// A user's Gmsh file as a mesh of simplices.
#pragma once

#include "fem/simplices.hpp"

namespace examples {

// seams is the value of -mesh_seams, or empty. Warns of whatever the mesh does not keep of the file. Returns
// a complaint that names the file, or "" on success. Not collective.
std::string ReadMeshFile(const std::string &path, const std::string &seams, Simplices *mesh);

}  // namespace examples
