// A VTK unstructured-grid file. PETSc 3.18's own writer corrupts it in a build with 64-bit indices, and
// crashes on a rank with no cells.
#pragma once

#include "fem/simplices.hpp"

namespace examples {

// values holds one number for each field at each node. Returns a complaint, or "". For rank 0.
std::string WriteVtu(const std::string &path, const Simplices &mesh, const std::vector<std::string> &fields,
                     const PetscScalar values[]);

}  // namespace examples
