// How the indices of a lattice of points run in space.
#pragma once

#include <array>
#include <functional>

#include "input/samples.hpp"

namespace examples {

using LatticeIndex = std::array<size_t, 3>;  // The first varies fastest.
using PositionAt = std::function<std::array<double, 3>(const LatticeIndex &)>;

// The index of the entry at this place, in a lattice with these counts.
LatticeIndex IndexAt(size_t place, const LatticeIndex &counts);

class Orientation {
 public:
  // Refuses points that are not evenly spaced along x, y and z, in some order and either way.
  Orientation(const LatticeIndex &counts, const PositionAt &position);

  // Reorders the values at those points, or at the cells between them, from [k, j, i, column] to rising
  // [z, y, x, column].
  void Apply(Samples *lattice) const;

 private:
  LatticeIndex axis_{};  // The one along which each index runs.
  std::array<bool, 3> falls_{};
};

}  // namespace examples
