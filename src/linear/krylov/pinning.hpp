// Makes a singular matrix fit to factorise, by adding to its diagonal in one row for each null vector.
//
// For a right-hand side in the range, the result solves the singular system exactly, with those unknowns
// zero. For any other it stays bounded, which a tiny pivot would not.
#pragma once

#include "support/matrices.hpp"
#include "support/scratch.hpp"

namespace ffed {

class Pinning {
 public:
  Mat Update(Mat singular, MatNullSpace null_space, Workspace &workspace);

 private:
  MatrixSum pinned_;
};

}  // namespace ffed
