// Delimited text as rows of cells, and a cell as a number, in the ways that spreadsheets write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace examples {

struct Row {
  size_t line;
  bool is_comment;
  // Without quotes or padding, and without the empty ones at the end.
  std::vector<std::string> cells;
};

// The rows that hold anything. The delimiter ' ' stands for any run of spaces and tabs.
std::vector<Row> SplitIntoRows(std::string_view text, char delimiter);

// Takes either decimal mark, a percentage, and a negative number in brackets.
std::optional<double> ParseCell(std::string cell);
// As NumPy, R and spreadsheets mark one.
bool IsMissingValue(const std::string &cell);

}  // namespace examples
