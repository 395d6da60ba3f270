#include "input/row_order.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "input/bytes.hpp"
#include "input/labels.hpp"

namespace examples {
namespace {

using Sequence = std::vector<double>;

// Of their range: coordinates printed with four digits agree this well, and a field hardly by chance.
constexpr double kSameSequence = 1e-3;
// Any two different values look like the coordinates of two rows.
constexpr size_t kFewestTellingRows = 3;

Sequence ColumnOf(const Samples &table, size_t column) {
  Sequence values(table.shape[0]);
  for (size_t row = 0; row < values.size(); ++row) values[row] = table.values[row * table.shape[1] + column];
  return values;
}

// From 0 to 1, or all 0.
Sequence Normalised(Sequence values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  const double origin = *low;
  const double range = *high > *low ? *high - *low : 1;
  for (double &value : values) value = (value - origin) / range;
  return values;
}

bool Agree(const Sequence &a, const Sequence &b) {
  const Sequence first = Normalised(a);
  const Sequence second = Normalised(b);
  return std::equal(first.begin(), first.end(), second.begin(), second.end(),
                    [](double x, double y) { return std::abs(x - y) <= kSameSequence; });
}

Sequence Sorted(Sequence values) {
  std::sort(values.begin(), values.end());
  return values;
}

// Values that repeat are replaced by their ranks, so that graded coordinates look like even ones.
Sequence Levels(Sequence values) {
  Sequence levels = Sorted(values);
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  if (2 * levels.size() > values.size()) return values;
  for (double &value : values)
    value = static_cast<double>(std::lower_bound(levels.begin(), levels.end(), value) - levels.begin());
  return values;
}

// Indices may have gaps, so only their name tells them.
bool IsNamedAsIndex(const std::string &name) {
  static const std::set<std::string> kIndices{"i",   "j",    "k",      "row",    "col",   "column", "id",
                                              "tag", "node", "nodeid", "vertex", "index", "pointid"};
  return kIndices.count(KeyOf(name)) > 0;
}

}  // namespace

bool PositionsFollowRows(const Samples &table, const Columns &columns, const RowCoordinates &coordinates) {
  for (size_t axis = 0; axis < coordinates.size(); ++axis) {
    const std::optional<size_t> column = columns.position[axis];
    if (column && !Agree(ColumnOf(table, *column), coordinates[axis])) return false;
  }
  return true;
}

void RequireRowsInOrder(const Samples &table, const Columns &columns, RowCoordinates coordinates) {
  Sequence &numbers = coordinates.emplace_back(table.shape[0]);
  std::iota(numbers.begin(), numbers.end(), 0);
  for (size_t column = 0; column < table.names.size(); ++column) {
    if (std::count(columns.fields.begin(), columns.fields.end(), column) > 0) continue;
    const std::string name = "its column " + Quoted(table.names[column]);
    const char *cure = "; sort the rows, or give positions in columns named x, y and z";
    const Sequence values = ColumnOf(table, column);
    if (IsNamedAsIndex(table.names[column]) &&
        std::adjacent_find(values.begin(), values.end(), std::greater_equal<>()) != values.end())
      throw BadFile(name + " does not rise" + cure);

    bool is_coordinate = false;
    bool is_in_order = false;
    for (const Sequence &form : {values, Levels(values)}) {
      for (const Sequence &axis : coordinates) {
        is_coordinate = is_coordinate || Agree(Sorted(form), Sorted(axis));
        is_in_order = is_in_order || Agree(form, axis);
      }
    }
    if (is_coordinate && !is_in_order && values.size() >= kFewestTellingRows)
      throw BadFile(name + " looks like a position, and is not in the order of the nodes" + cure);
  }
}

}  // namespace examples
