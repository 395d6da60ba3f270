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
  // Hands all the values to rank 0, in order and a piece at a time. first is the place of the piece.
  using Visit = std::function<void(PetscInt first, double *piece, size_t length)>;
  PetscErrorCode Stream(const Visit &visit) const;
  // Reads the `stored` big-endian values at this offset of a file, which name describes in messages.
  PetscErrorCode Read(const std::string &name, const std::string &path, size_t offset,
                      PetscInt64 stored) const;
};

}  // namespace examples
