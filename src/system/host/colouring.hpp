// A sparse Jacobian by finite differences with colouring.
#pragma once

#include "support/matrices.hpp"
#include "support/scratch.hpp"

namespace ffed {

class Colouring {
 public:
  Colouring(Mat pattern, Workspace &workspace);

  // The derivative at zero of a map that is zero there and varies on a scale of 1. The result is
  // overwritten by the next call.
  Mat Differentiate(const LinearMap &map);

 private:
  Workspace &workspace_;
  OwnedMat matrix_;
  OwnedVec origin_;
  Owned<MatFDColoring, MatFDColoringDestroy> differences_;
};

}  // namespace ffed
