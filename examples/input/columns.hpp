// Which of a table's named columns are positions, and which are the fields that a problem needs.
#pragma once

#include <array>
#include <optional>

#include "input/samples.hpp"

namespace examples {

struct WantedFields {
  std::vector<std::string> names;
  // The user gave them, so no other columns will do.
  bool are_explicit = false;
};

struct Columns {
  std::array<std::optional<size_t>, 3> position{};
  std::vector<size_t> fields;

  [[nodiscard]] bool HasPositions() const { return position[0] || position[1] || position[2]; }
};

Columns ChooseColumns(const Samples &table, const WantedFields &wanted);
// For a table with no names: some coordinates, x first, and then the fields.
Columns PlainColumns(size_t coordinates, size_t fields);

}  // namespace examples
