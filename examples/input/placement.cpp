#include "input/placement.hpp"

#include <algorithm>

#include "common/text.hpp"

namespace examples {

std::vector<size_t> Squeezed(std::vector<size_t> shape) {
  shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
  return shape;
}

std::string FormatShape(const std::vector<size_t> &shape) {
  std::vector<std::string> words;
  words.reserve(shape.size());
  for (const size_t extent : shape) words.push_back(std::to_string(extent));
  return "(" + Join(words, ", ") + ")";
}

std::vector<double> Gather(const Samples &table, size_t width, const Columns &columns,
                           const std::vector<size_t> &rows) {
  std::vector<double> values;
  values.reserve(rows.size() * columns.fields.size());
  for (const size_t row : rows) {
    for (const size_t column : columns.fields) values.push_back(table.values[row * width + column]);
  }
  return values;
}

}  // namespace examples
