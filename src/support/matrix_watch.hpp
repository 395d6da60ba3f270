// Notices any change to a matrix. PETSc's state counter misses some: MatAXPY() on the same pattern,
// MatRetrieveValues(), a block of a nest, and whatever a shell does.
#pragma once

#include <cstdint>

#include "support/vectors.hpp"

namespace ffed {

class MatrixWatch {
 public:
  // Whether the matrix, which may be null, differs on this rank from that of the last call. Collective.
  bool HasChanged(Mat matrix, Vec state);

 private:
  bool HasNewProduct(Mat matrix, Vec state);

  Revision revision_{};
  std::uint64_t checksum_ = 0;
  // For a matrix whose entries are not in AIJ's arrays: its last product with a fixed vector.
  OwnedVec product_;
};

}  // namespace ffed
