// A state in the order that files hold, which is the same on any number of ranks.
#pragma once

#include <string>

#include "common/space.hpp"

namespace examples {

// Every function here is collective.
struct PortableVector {
  OwnedVec values;
  OwnedScatter scatter;
  PetscInt count = 0;  // On this rank.
  PetscInt size = 0;

  PetscErrorCode Create(const Space &space, Vec state);
  PetscErrorCode CopyFrom(Vec state) const;
  PetscErrorCode CopyTo(Vec state) const;
  // Between the values and all of them on rank 0. The other ranks have none.
  PetscErrorCode Collect(std::vector<double> *whole) const;
  PetscErrorCode Spread(const std::vector<double> &whole) const;
  // Reads the next `stored` values of a binary file, which name describes in messages.
  PetscErrorCode Read(const std::string &name, PetscInt64 stored, PetscViewer viewer) const;
};

// A PETSc binary viewer with no .info file beside it.
PetscErrorCode OpenBinaryViewer(const std::string &path, PetscFileMode mode, PetscViewer *viewer);

}  // namespace examples
