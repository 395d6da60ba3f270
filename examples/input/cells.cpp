#include "input/cells.hpp"

#include <strings.h>

#include <algorithm>
#include <array>

#include "common/text.hpp"
#include "input/bytes.hpp"

namespace examples {
namespace {

// Spaces that do not break, a zero-width one, a stray byte-order mark and the end-of-file mark of DOS. The
// lone byte is the first of them in Windows's code pages.
constexpr std::array<std::string_view, 8> kPadding{
    " ", "\t", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B", "\xEF\xBB\xBF", "\x1A", "\xA0"};
constexpr std::string_view kMinusSign = "\xE2\x88\x92";

std::string Unpadded(std::string_view cell) {
  for (size_t before = 0; before != cell.size();) {
    before = cell.size();
    for (const std::string_view padding : kPadding) {
      if (StartsWith(cell, padding)) cell.remove_prefix(padding.size());
      if (cell.size() >= padding.size() && cell.substr(cell.size() - padding.size()) == padding)
        cell.remove_suffix(padding.size());
    }
  }
  return std::string(cell);
}

bool StartsWithFormulaError(std::string_view text) {
  constexpr std::array kErrors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::any_of(kErrors.begin(), kErrors.end(),
                     [text](const char *error) { return StartsWith(text, error); });
}

// Takes one row off the text. Within quotes, delimiters and line breaks are text.
Row TakeRow(std::string_view *text, char delimiter, size_t *line) {
  Row row{++*line, StartsWith(*text, "#") && !StartsWithFormulaError(*text), {}};
  std::string cell;
  const auto end_cell = [&] {
    cell = Unpadded(cell);
    if (delimiter != ' ' || !cell.empty()) row.cells.push_back(cell);
    cell.clear();
  };
  size_t at = row.is_comment ? 1 : 0;
  for (bool quoted = false; at < text->size(); ++at) {
    const char letter = (*text)[at];
    const bool breaks = letter == '\n' || letter == '\r';
    if (breaks && !quoted) break;
    if (letter == '\n') ++*line;
    if (letter == '"' && !row.is_comment && (quoted || Unpadded(cell).empty() || (*text)[at - 1] == '"')) {
      quoted = !quoted;
    } else if (!quoted && (letter == delimiter || (delimiter == ' ' && letter == '\t'))) {
      end_cell();
    } else {
      cell += letter;
    }
  }
  end_cell();
  text->remove_prefix(std::min(at + (text->substr(at, 2) == "\r\n" ? 2 : 1), text->size()));
  while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
  return row;
}

}  // namespace

std::vector<Row> SplitIntoRows(std::string_view text, char delimiter) {
  std::vector<Row> rows;
  for (size_t line = 0; !text.empty();) {
    Row row = TakeRow(&text, delimiter, &line);
    if (!row.cells.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

std::optional<double> ParseCell(std::string cell) {
  for (size_t at = 0; (at = cell.find(kMinusSign)) != std::string::npos;)
    cell.replace(at, kMinusSign.size(), "-");
  if (StartsWith(cell, "'")) cell.erase(0, 1);  // How a spreadsheet marks a number as text.
  if (StartsWith(cell, "(") && cell.back() == ')') cell = "-" + cell.substr(1, cell.size() - 2);
  const bool is_percentage = !cell.empty() && cell.back() == '%';
  if (is_percentage) cell = Unpadded(std::string_view(cell).substr(0, cell.size() - 1)) + "e-2";
  std::replace(cell.begin(), cell.end(), ',', '.');
  std::replace(cell.begin(), cell.end(), 'D', 'e');  // Fortran's exponent.
  return ParseNumber(cell);
}

bool IsMissingValue(const std::string &cell) {
  constexpr std::array kMarks{"nan", "-nan", "inf", "-inf", "na", "n/a", "null", "none"};
  const auto matches = [&cell](const char *mark) { return strcasecmp(cell.c_str(), mark) == 0; };
  return StartsWithFormulaError(cell) || std::any_of(kMarks.begin(), kMarks.end(), matches);
}

}  // namespace examples
