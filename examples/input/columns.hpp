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
  // Some position has a name that is only likely to be one, and may have a unit of its own.
  bool has_likely_positions = false;

  [[nodiscard]] bool HasPositions() const { return position[0] || position[1] || position[2]; }
};

// dimension is the number of coordinates that place a row.
Columns ChooseColumns(const Samples &table, const WantedFields &wanted, size_t dimension);
// For a table with no names: some coordinates, x first, and then the fields.
Columns PlainColumns(size_t coordinates, size_t fields);

}  // namespace examples
