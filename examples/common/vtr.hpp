// A VTK rectilinear-grid file. PETSc's own writer hangs the other ranks when the disk is full, and in 3.18
// garbles several fields.
#pragma once

#include "common/portable_vector.hpp"

namespace examples {

// values holds one number for each field at each point, with x varying fastest. Collective.
PetscErrorCode WriteVtr(const std::string &path, const std::array<std::vector<double>, 3> &coordinates,
                        const std::vector<std::string> &fields, const PortableVector &values);

}  // namespace examples
