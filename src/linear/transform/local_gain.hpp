// A pointwise factor on what the exact model solves for.
//
// One shift stands for a curvature that may vary by more than the stiffest mode of A is worth, as on the
// coarse grids of grain growth. The model is then far too stiff on the interfaces, which are what moves.
// With a local mobility a ratio of diagonals makes up for part of that, and leaves the solution as it is.
#pragma once

#include "support/vectors.hpp"

namespace ffed {

struct FieldStiffness {
  double shift;
  double largest_quadratic;  // of A's eigenvalues
  double mobility;           // 0 unless it is the same for all modes
};

class LocalGain {
 public:
  // curvature is the diagonal of the Hessian of V.
  void Set(const std::vector<FieldStiffness> &fields, double h, Vec curvature);
  void Apply(const Outputs &states) const;

 private:
  Buffer<float> factors_;  // empty where all would be near 1
};

}  // namespace ffed
