// A transform that leaves out the lone rows of a grid. Each is a mode of its own, after the others.
#pragma once

#include "linear/transform/boundary.hpp"

namespace ffed {

// A spectrum ends with one entry for each of rows. Those that belong to other fields are zero.
std::unique_ptr<Transform> WithLoneRows(std::unique_ptr<Transform> transform, const GridShape &grid,
                                        const std::vector<LoneRow> &rows);

}  // namespace ffed
