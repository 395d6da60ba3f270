// The mean stencil of a local operator on a grid, and its symbol.
//
// One product with a lattice of unit impulses, too far apart to meet, gives a column of the operator at
// each. Their mean is the constant-coefficient operator nearest to it. Only the part that is even along
// each axis is kept, since that is what the transforms diagonalise.
#pragma once

#include "linear/transform/grid.hpp"
#include "linear/transform/modal_system.hpp"
#include "support/matrices.hpp"

namespace ffed {

class MeanStencil {
 public:
  explicit MeanStencil(Index reach) : width_(reach + 1), weights_(width_ * width_ * width_) {}

  // The sum of the weights at these distances along the axes, on either side.
  double &operator()(const GridShape::Point &distance) { return weights_[Position(distance)]; }
  double operator()(const GridShape::Point &distance) const { return weights_[Position(distance)]; }
  std::vector<double> &Weights() { return weights_; }

  // The sum of the sizes of the weights, which bounds the symbol.
  double Size() const;
  // The largest distance with a weight, and the number of grid points that have one.
  Index Reach() const;
  Index Entries() const;
  // Makes the weights sum to zero if they do so to the accuracy of a difference.
  void RoundSumToZero();
  // Writes one value for each mode of the axes.
  void Symbol(const std::vector<SpectrumAxis> &axes, double *symbol) const;

 private:
  Index Position(const GridShape::Point &d) const { return d[0] + width_ * (d[1] + width_ * d[2]); }
  template <typename Visit>
  void ForEachWeight(Visit visit) const;

  Index width_;
  std::vector<double> weights_;
};

class Lattice {
 public:
  // One impulse, in the middle, gives a column as it is, with no rounding from a mean.
  enum class Density { kFull, kOneImpulse };

  // For operators that reach this many points along each axis.
  Lattice(const GridShape &grid, Index reach, Density density = Density::kFull);

  // How each field responds to the given one.
  std::vector<MeanStencil> Probe(const LinearMap &apply, Index field, Workspace &workspace) const;

 private:
  const GridShape &grid_;
  Index reach_;
  Density density_;
  double impulses_ = 1;
  // Along each axis, from each of this rank's points to the nearest impulse; -1 if beyond reach.
  std::array<std::vector<Index>, 3> distances_;
};

}  // namespace ffed
