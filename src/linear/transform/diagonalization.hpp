// Finds a transform that diagonalises given operators on a DMDA, and their eigenvalues. Nothing is
// assumed: the eigenvalues are read from one product and checked on another.
#pragma once

#include <optional>

#include "linear/transform/grid.hpp"
#include "linear/transform/transform.hpp"

namespace ffed {

struct Diagonalization {
  std::unique_ptr<Transform> transform;
  // For each operator, one value for each entry of a spectrum. Empty for a null operator.
  std::vector<Buffer<double>> eigenvalues;
};

std::optional<Diagonalization> Diagonalize(const GridShape &grid, Vec model,
                                           const std::vector<Mat> &operators);

}  // namespace ffed
