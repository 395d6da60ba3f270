// Finds a transform that diagonalises given operators on a DMDA, and their eigenvalues. Nothing is
// assumed: the eigenvalues are read from one product and checked on another.
#pragma once

#include "linear/transform/grid.hpp"
#include "linear/transform/transform.hpp"

namespace ffed {

// For each field, one value for each entry of a spectrum.
using FieldTables = std::vector<Buffer<double>>;

// Empty unless the transform diagonalises the matrix, field by field.
std::optional<FieldTables> FindEigenvalues(const GridShape &grid, Transform &transform, Vec model,
                                           Mat matrix);

struct Diagonalization {
  std::vector<AxisKind> kinds;
  std::unique_ptr<Transform> transform;
  // For each operator. The tables of a null operator are empty.
  std::vector<FieldTables> eigenvalues;
};

std::optional<Diagonalization> Diagonalize(const GridShape &grid, Vec model,
                                           const std::vector<Mat> &operators);

}  // namespace ffed
