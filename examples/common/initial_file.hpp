// The start of a run from -initial_file, whose contents tell its format.
#pragma once

#include "common/space.hpp"

namespace examples {

// fields is the value of -initial_fields, or empty. Collective.
PetscErrorCode LoadInitialFile(const std::string &path, const std::string &fields, const Space &space,
                               Vec state);

}  // namespace examples
