#include "input/columns.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>
#include <set>

#include "common/text.hpp"
#include "input/bytes.hpp"

namespace examples {
namespace {

// In lower case, with no unit and no punctuation: "X (mm)" is "x", and ParaView's "Points:0" is "points0".
std::string Key(const std::string &name) {
  std::string key;
  for (const unsigned char letter : name.substr(0, name.find_first_of("(["))) {
    if (std::isalnum(letter) != 0 || letter > '~') key += static_cast<char>(std::tolower(letter));
  }
  return key;
}

std::optional<size_t> AxisNamed(const std::string &key) {
  for (size_t axis = 0; axis < 3; ++axis) {
    const std::string letter(1, "xyz"[axis]);
    if (key == letter || key == "points" + std::to_string(axis) || key == "points" + letter) return axis;
  }
  return std::nullopt;
}

// With no positions the rows are taken in order, which a column of indices must not contradict.
void CheckOrder(const Samples &table, size_t column) {
  static const std::set<std::string> kIndices{"i",   "j",    "k",      "row",    "col",   "column", "id",
                                              "tag", "node", "nodeid", "vertex", "index", "pointid"};
  if (kIndices.count(Key(table.names[column])) == 0) return;
  const size_t width = table.names.size();
  for (size_t at = column + width; at < table.values.size(); at += width) {
    if (table.values[at] <= table.values[at - width])
      throw BadFile("its column " + Quoted(table.names[column]) +
                    " does not rise; sort the rows, or give positions in columns named x, y and z");
  }
}

std::optional<size_t> Find(const Samples &table, const std::string &name) {
  std::vector<size_t> exact;
  std::vector<size_t> similar;
  for (size_t column = 0; column < table.names.size(); ++column) {
    if (table.names[column] == name) exact.push_back(column);
    if (Key(table.names[column]) == Key(name)) similar.push_back(column);
  }
  const std::vector<size_t> &found = exact.empty() ? similar : exact;
  if (found.size() > 1) throw BadFile("it has several columns named " + Quoted(name));
  return found.empty() ? std::nullopt : std::optional(found.front());
}

}  // namespace

Columns ChooseColumns(const Samples &table, const WantedFields &wanted) {
  Columns columns;
  for (const std::string &name : wanted.names) {
    if (const std::optional<size_t> column = Find(table, name)) columns.fields.push_back(*column);
  }
  std::vector<size_t> others;
  for (size_t column = 0; column < table.names.size(); ++column) {
    if (std::count(columns.fields.begin(), columns.fields.end(), column) > 0) continue;
    const std::optional<size_t> axis = AxisNamed(Key(table.names[column]));
    if (axis) columns.position[*axis] = column;
    if (!axis) others.push_back(column);
  }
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
  if (table.shape.size() == 2 && !columns.HasPositions()) {
    for (const size_t column : others) CheckOrder(table, column);
  }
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
