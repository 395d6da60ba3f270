// The numbers in a user's file, before it is known where they go, and the readers that find them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace examples {

// How far a position may lie from its cell, as a share of the spacing. It allows for printing with few
// digits, and not for another grid.
constexpr double kMostOffset = 0.1;

// The text around a table of numbers, which may say where they lie. Any part may be absent.
struct Margins {
  std::string corner;
  std::vector<std::string> top;
  std::vector<std::string> side;
};

struct Samples {
  std::vector<size_t> shape;  // The last axis varies fastest.
  std::vector<double> values;
  // Of the columns, which are the last axis, if the file names them.
  std::vector<std::string> names{};
  // The name that the file marks as its main one, if any.
  std::string main_name{};
  Margins margins{};
  // The side was a column of positions, so this is a sheet or nothing.
  bool is_pivot = false;
};

// A file may mean several things, such as a table whose first row may be numbers or labels. The readings are
// in order of likelihood, and the first that fits the problem is taken.
using Readings = std::vector<Samples>;

// Chooses among the rest by the contents. nodes is the size of the problem, by which a file can be refused
// before it is unpacked.
Readings ReadSamples(const std::string &path, size_t nodes);

Samples ReadNpy(std::string_view contents);
Readings ReadTable(std::string_view contents);
// path is that of the file, which may name others.
Readings ReadVtk(std::string_view contents, const std::string &path, size_t nodes);

// Refuses a product that overflows.
size_t CountOf(const std::vector<size_t> &shape);

}  // namespace examples
