// A DMDA with the lengths and walls that the user has given it.
#pragma once

#include "ffed/ffed.h"
#include "linear/transform/grid.hpp"
#include "linear/transform/transform.hpp"

namespace ffed {

struct Box {
  // Stops with an error unless the two describe one.
  Box(DM da, const TSFFEDBox *given);

  double CellVolume() const { return spacing[0] * spacing[1] * spacing[2]; }
  bool IsPeriodic() const;
  // The same with no flux through any wall.
  Box Closed() const;

  GridShape grid;
  std::vector<AxisKind> kinds;
  std::array<double, 3> spacing{1, 1, 1};
};

// On each field, identity - diffusion * Laplacian.
struct FieldOperator {
  double identity;
  double diffusion;
};

// One for each field of the grid.
OwnedMat CreateFieldOperator(const Box &box, TSFFEDLaplacian laplacian,
                             const std::vector<FieldOperator> &fields);

}  // namespace ffed
