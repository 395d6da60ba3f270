#include "linear/transform/fftw/slabs.hpp"

#include <petscdmda.h>

namespace ffed {

OwnedSF MapToSlab(DM da, Index first_row, Index rows, Index pitch) {
  std::array<const PetscInt *, 3> widths{};
  std::array<PetscInt, 3> ranks{};
  PetscInt axes = 0;
  FFED_CALL(DMDAGetOwnershipRanges(da, widths.data(), &widths[1], &widths[2]));
  FFED_CALL(DMDAGetInfo(da, &axes, nullptr, nullptr, nullptr, ranks.data(), &ranks[1], &ranks[2], nullptr,
                        nullptr, nullptr, nullptr, nullptr, nullptr));
  struct Place {
    PetscInt rank, offset, width;
  };
  std::array<std::vector<Place>, 3> places;
  for (PetscInt axis = 0; axis < 3; ++axis) {
    if (axis >= axes) ranks[axis] = 1;
    for (PetscInt rank = 0; rank < ranks[axis]; ++rank) {
      const PetscInt width = axis < axes ? widths[axis][rank] : 1;
      for (PetscInt offset = 0; offset < width; ++offset) places[axis].push_back({rank, offset, width});
    }
  }
  std::vector<PetscInt> leaves;
  std::vector<PetscSFNode> roots;
  const auto height = static_cast<Index>(places[1].size());
  for (Index row = 0; row < rows; ++row) {
    const Place y = places[1][(first_row + row) % height];
    const Place z = places[2][(first_row + row) / height];
    auto leaf = static_cast<PetscInt>(row * pitch);
    for (const Place x : places[0]) {
      leaves.push_back(leaf++);
      roots.push_back({x.rank + ranks[0] * (y.rank + ranks[1] * z.rank),
                       x.offset + x.width * (y.offset + y.width * z.offset)});
    }
  }
  std::array<PetscInt, 3> owned{};
  FFED_CALL(DMDAGetCorners(da, nullptr, nullptr, nullptr, owned.data(), &owned[1], &owned[2]));
  OwnedSF map;
  FFED_CALL(PetscSFCreate(Comm(da), map.Out()));
  FFED_CALL(PetscSFSetGraph(map, owned[0] * owned[1] * owned[2], static_cast<PetscInt>(leaves.size()),
                            leaves.data(), PETSC_COPY_VALUES, roots.data(), PETSC_COPY_VALUES));
  return map;
}

}  // namespace ffed
