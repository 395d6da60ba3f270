// The numbers in a user's file, before it is known where they go, and the readers that find them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace examples {

struct Samples {
  std::vector<size_t> shape;  // The last axis varies fastest.
  std::vector<double> values;
  // Of the columns, which are the last axis, if the file names them.
  std::vector<std::string> names{};
  // The name that the file marks as its main one, if any.
  std::string main_name{};
};

// A file may mean several things, such as a table whose first row may be numbers or labels. The readings are
// in order of likelihood, and the first that fits the problem is taken.
using Readings = std::vector<Samples>;

// Chooses among the rest by the contents.
Readings ReadSamples(const std::string &path);

Samples ReadNpy(std::string_view contents);
Readings ReadTable(std::string_view contents);
// path is that of the file, which may name others.
Readings ReadVtk(std::string_view contents, const std::string &path);

// Refuses a product that overflows.
size_t CountOf(const std::vector<size_t> &shape);

}  // namespace examples
