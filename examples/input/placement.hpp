// Puts a file's samples on a grid or a mesh. Each function returns the wanted fields of each node together.
#pragma once

#include <array>

#include "input/columns.hpp"

namespace examples {

// cells has x first, and x varies fastest in the result.
std::vector<double> PlaceOnGrid(const Samples &samples, const WantedFields &wanted,
                                const std::vector<size_t> &cells);

// Where each vertex stands in the list of nodes of a mesh's file, which may hold others too.
struct Listing {
  std::vector<size_t> places;
  size_t length = 0;
};
std::vector<double> PlaceOnVertices(const Samples &samples, const WantedFields &wanted,
                                    const std::vector<std::array<double, 3>> &vertices,
                                    const Listing &listing);

// For the two above. A shape less its axes of length 1, and a shape as NumPy prints it.
std::vector<size_t> Squeezed(std::vector<size_t> shape);
std::string FormatShape(const std::vector<size_t> &shape);
// The chosen fields of these rows of a table, whose columns are its last axis.
std::vector<double> Gather(const Samples &table, size_t width, const Columns &columns,
                           const std::vector<size_t> &rows);

}  // namespace examples
