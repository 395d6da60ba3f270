#include "input/columns.hpp"

#include <algorithm>
#include <numeric>

#include "common/text.hpp"
#include "input/bytes.hpp"
#include "input/labels.hpp"

namespace examples {
namespace {

std::optional<size_t> Find(const Samples &table, const std::string &name) {
  std::vector<size_t> exact;
  std::vector<size_t> similar;
  for (size_t column = 0; column < table.names.size(); ++column) {
    if (table.names[column] == name) exact.push_back(column);
    if (KeyOf(table.names[column]) == KeyOf(name)) similar.push_back(column);
  }
  const std::vector<size_t> &found = exact.empty() ? similar : exact;
  if (found.size() > 1) throw BadFile("it has several columns named " + Quoted(name));
  return found.empty() ? std::nullopt : std::optional(found.front());
}

// A name such as x_m may also be a field's. So these count only if they complete the positions, and leave
// enough.
void AdoptLikelyPositions(const Samples &table, size_t dimension, size_t fields_to_find, Columns *columns,
                          std::vector<size_t> *others) {
  auto position = columns->position;
  std::vector<size_t> rest;
  for (const size_t column : *others) {
    const std::optional<size_t> axis = LikelyAxis(table.names[column]);
    if (axis && !position[*axis]) {
      position[*axis] = column;
    } else {
      rest.push_back(column);
    }
  }
  const auto is_given = [](const std::optional<size_t> &column) { return column.has_value(); };
  if (rest.size() < fields_to_find || !std::all_of(position.data(), position.data() + dimension, is_given))
    return;
  columns->has_likely_positions = rest.size() < others->size();
  columns->position = position;
  *others = rest;
}

}  // namespace

Columns ChooseColumns(const Samples &table, const WantedFields &wanted, size_t dimension) {
  Columns columns;
  for (const std::string &name : wanted.names) {
    if (const std::optional<size_t> column = Find(table, name)) columns.fields.push_back(*column);
  }
  std::vector<size_t> others;
  for (size_t column = 0; column < table.names.size(); ++column) {
    if (std::count(columns.fields.begin(), columns.fields.end(), column) > 0) continue;
    const std::optional<size_t> axis = PlainAxis(table.names[column]);
    if (axis) columns.position[*axis] = column;
    if (!axis) others.push_back(column);
  }
  if (table.shape.size() == 2)
    AdoptLikelyPositions(table, dimension, wanted.names.size() - columns.fields.size(), &columns, &others);
  if (columns.fields.empty() && !wanted.are_explicit) {
    if (others.size() == wanted.names.size()) {
      columns.fields = others;
    } else if (!table.main_name.empty() && Find(table, table.main_name)) {
      columns.fields = {*Find(table, table.main_name)};
    }
  }
  if (columns.fields.size() != wanted.names.size()) {
    std::vector<std::string> held(table.names.size());
    std::transform(table.names.begin(), table.names.end(), held.begin(), Quoted);
    throw BadFile("it holds " + Join(held, ", ") + ", but this problem needs " + Join(wanted.names, ", ") +
                  "; choose with -initial_fields");
  }
  // An image has its positions in its shape.
  if (table.shape.size() != 2) columns.position = {};
  return columns;
}

Columns PlainColumns(size_t coordinates, size_t fields) {
  Columns columns;
  for (size_t axis = 0; axis < coordinates; ++axis) columns.position[axis] = axis;
  columns.fields.resize(fields);
  std::iota(columns.fields.begin(), columns.fields.end(), coordinates);
  return columns;
}

}  // namespace examples
