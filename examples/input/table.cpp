// A table of numbers in delimited text, with whatever title, header and labels stand around it.
#include <algorithm>
#include <cmath>

#include "input/bytes.hpp"
#include "input/cells.hpp"
#include "input/labels.hpp"

namespace examples {
namespace {

// In order of precedence, since a comma may also be a decimal mark, and a space may be padding.
constexpr std::string_view kDelimiters = ";\t|, ";

std::string Place(const Row &row, size_t column) {
  return "line " + std::to_string(row.line) + ", column " + std::to_string(column + 1);
}

size_t CountNumbers(const Row &row) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](const std::string &cell) { return ParseCell(cell).has_value(); });
}

size_t Indent(const Row &row) {
  return std::find_if(row.cells.begin(), row.cells.end(),
                      [](const std::string &cell) { return !cell.empty(); }) -
         row.cells.begin();
}

// Where one mark is the decimal one the other groups thousands, and nothing says which is which.
class DecimalMarks {
 public:
  void Note(const Row &row, size_t column) {
    const std::string &cell = row.cells[column];
    const size_t at = cell.find_first_of(".,");
    if (at == std::string::npos || cell[at] == mark_) return;
    const std::string here = Quoted(cell) + " in " + Place(row, column);
    if (mark_ != 0)
      throw BadFile("it has both " + first_ + " and " + here + "; use one decimal mark throughout");
    mark_ = cell[at];
    first_ = here;
  }

 private:
  char mark_ = 0;
  std::string first_;
};

Samples ParseBlock(const std::vector<Row> &rows, size_t first_row, size_t first_column) {
  if (first_row >= rows.size()) throw BadFile("it holds no numbers");
  const size_t width = rows[first_row].cells.size();
  Samples block{{rows.size() - first_row, width - std::min(first_column, width)}, {}};
  DecimalMarks marks;
  for (size_t k = first_row; k < rows.size(); ++k) {
    const Row &row = rows[k];
    for (size_t column = first_column; column < row.cells.size(); ++column) {
      const std::optional<double> value = ParseCell(row.cells[column]);
      if (!value && row.cells[column].empty()) throw BadFile(Place(row, column) + " is empty");
      if (!value)
        throw BadFile(Place(row, column) + " holds " + Quoted(row.cells[column]) +
                      ", which is no finite number");
      marks.Note(row, column);
      block.values.push_back(*value);
    }
    if (row.cells.size() != width)
      throw BadFile("line " + std::to_string(row.line) + " has " + std::to_string(row.cells.size()) +
                    " columns, but line " + std::to_string(rows[first_row].line) + " has " +
                    std::to_string(width));
  }
  return block;
}

// Whether these cells could label an axis. Falling labels would mean that the table is upside down.
bool AreLabels(const std::vector<std::string> &cells) {
  for (size_t k = 1; k < cells.size(); ++k) {
    const std::optional<double> before = ParseCell(cells[k - 1]);
    const std::optional<double> after = ParseCell(cells[k]);
    if (before && after && *after <= *before) return false;
  }
  return true;
}

// What pandas writes above the columns of a plain array.
bool CountsFromZero(const Samples &block) {
  for (size_t k = 0; k < block.shape[1]; ++k) {
    if (block.values[k] != static_cast<double>(k)) return false;
  }
  return true;
}

// The rows of numbers, and before them the row of their names, if there is one.
struct Region {
  std::vector<Row> rows;
  std::optional<Row> header;
};

// A row with a slip in it is still data, so that the slip is what gets reported.
Region FindRegion(std::vector<Row> rows, size_t width) {
  Region region;
  for (Row &row : rows) {
    const bool is_data = row.cells.size() == width && 2 * CountNumbers(row) >= width - Indent(row);
    if (region.rows.empty() && (row.is_comment || !is_data)) {
      // The first row as wide as the table has the names. A title is narrower, and units come second.
      if (!region.header || region.header->is_comment || region.header->cells.size() != width)
        region.header = std::move(row);
    } else if (!row.is_comment) {
      region.rows.push_back(std::move(row));
    }
  }
  if (region.rows.empty()) throw BadFile("it holds no table of numbers");
  return region;
}

// A title may hold any character, so it is this line that shows how the table is written.
std::string_view MiddleLineOfNumbers(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    if (!StartsWith(line, "#") && line.find_first_of("0123456789") != std::string_view::npos)
      lines.push_back(line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  if (lines.empty()) throw BadFile("it holds no numbers");
  return lines[lines.size() / 2];
}

// So that it cannot contradict the mark of the other cells.
std::string WithNoDecimalMark(double number) {
  constexpr int kDigits = 15;
  const int exponent =
      number == 0 ? 0 : static_cast<int>(std::floor(std::log10(std::abs(number)))) - kDigits + 1;
  return std::to_string(std::llround(number / std::pow(10, exponent))) + "e" + std::to_string(exponent);
}

size_t CommonIndent(const std::vector<Row> &rows) {
  size_t left = Indent(rows.front());
  for (const Row &row : rows) left = std::min(left, Indent(row));
  return left;
}

std::vector<std::string> CellsBelow(const std::vector<Row> &rows, size_t first_row, size_t column) {
  std::vector<std::string> cells;
  for (size_t k = first_row; k < rows.size(); ++k)
    cells.push_back(rows[k].cells[std::min(column, rows[k].cells.size() - 1)]);
  return cells;
}

std::vector<std::string> CellsFrom(const Row &row, size_t column) {
  return {row.cells.begin() + static_cast<std::ptrdiff_t>(std::min(column, row.cells.size())),
          row.cells.end()};
}

// A field whose values are all missing is not one, as it must not give way to its neighbour.
bool IsTextColumn(const Region &region, size_t width, size_t column) {
  return std::all_of(region.rows.begin(), region.rows.end(), [&](const Row &row) {
    return row.cells.size() == width && !row.cells[column].empty() && !ParseCell(row.cells[column]) &&
           !IsMissingValue(row.cells[column]);
  });
}

// Beside named columns of numbers there may be one of remarks, which is no slip. Positions such as "2 mm" are
// no remarks, and become numbers.
void ResolveTextColumns(Row *header, Region *region) {
  std::vector<std::string> &names = header->cells;
  for (size_t column = names.size(); column-- > 0;) {
    if (!IsTextColumn(*region, names.size(), column)) continue;
    const std::vector<std::string> cells = CellsBelow(region->rows, 0, column);
    if (LikelyAxis(names[column]) && cells.front().find_first_of("0123456789") != std::string::npos) {
      const std::vector<double> numbers = NumbersInLabels(cells);
      for (size_t k = 0; k < numbers.size(); ++k)
        region->rows[k].cells[column] = WithNoDecimalMark(numbers[k]);
      continue;
    }
    const auto offset = static_cast<std::ptrdiff_t>(column);
    names.erase(names.begin() + offset);
    for (Row &row : region->rows) row.cells.erase(row.cells.begin() + offset);
  }
}

// Of a table whose header and first column may be its margins.
Margins PossibleMargins(const Row &header, const std::vector<Row> &rows) {
  const size_t left = CommonIndent(rows);
  return {header.cells[left], CellsFrom(header, left + 1), CellsBelow(rows, 0, left)};
}

Readings ReadBody(const Region &region) {
  const std::vector<Row> &rows = region.rows;
  if (rows.front().cells.empty()) throw BadFile("it holds no table of numbers");
  size_t left = CommonIndent(rows);
  const size_t width = rows.front().cells.size();

  // A corner that holds no number has labels to its right and below it.
  const bool has_header = region.header && region.header->cells.size() == width;
  const std::string &corner = (has_header ? *region.header : rows.front()).cells[left];
  const bool is_labelled = has_header ? corner.empty() : !ParseCell(corner) && !IsMissingValue(corner);
  const size_t top = is_labelled && !has_header ? 1 : 0;
  if (is_labelled) {
    if (!AreLabels(CellsBelow(rows, 0, left)) || (top == 1 && !AreLabels(rows.front().cells)))
      throw BadFile(Place(top == 1 ? rows.front() : *region.header, left) +
                    " holds no number, so its row and column must be labels, but those do not rise");
    ++left;
  }

  Readings readings{ParseBlock(rows, top, left)};
  Margins &margins = readings.front().margins;
  if (is_labelled) margins = {corner, CellsFrom(rows.front(), left), CellsBelow(rows, top, left - 1)};
  if (has_header) {
    margins.top = readings.front().names = CellsFrom(*region.header, left);
  } else if (!is_labelled && rows.size() > 1 && CountsFromZero(readings.front())) {
    readings.push_back(ParseBlock(rows, 1, left));
  }
  return readings;
}

Readings ReadRegion(Region region) {
  if (!region.header) return ReadBody(region);
  Row &header = *region.header;
  const size_t width = header.cells.size();
  if (width != region.rows.front().cells.size()) return ReadBody(region);
  const size_t left = CommonIndent(region.rows);
  const Margins margins = PossibleMargins(header, region.rows);
  const bool has_text_side = IsTextColumn(region, width, left);
  ResolveTextColumns(&header, &region);
  Readings readings = ReadBody(region);
  Samples &list = readings.front();

  const bool keeps_side = header.cells.size() > left && header.cells[left] == margins.corner;
  if (has_text_side && !keeps_side) list.margins = {margins.corner, list.names, margins.side};
  // Under a corner such as x, the first column is either a list's positions or the side of a pivot table.
  const bool has_labelled_top = margins.top.size() > 1 && !NumbersInLabels(margins.top).empty();
  const bool names_an_axis = LikelyAxis(margins.corner) || SheetAxes(margins).side;
  if (keeps_side && names_an_axis && !margins.corner.empty() && (has_text_side || has_labelled_top)) {
    Samples pivot = ParseBlock(region.rows, 0, left + 1);
    pivot.margins = margins;
    pivot.is_pivot = true;
    readings.insert(has_labelled_top ? readings.begin() : readings.end(), std::move(pivot));
  }
  return readings;
}

}  // namespace

Readings ReadTable(std::string_view contents) {
  const std::string_view sample = MiddleLineOfNumbers(contents);
  const auto cut = [sample](char delimiter) { return SplitIntoRows(sample, delimiter).at(0); };
  std::string delimiters(1, *std::max_element(kDelimiters.begin(), kDelimiters.end(), [&](char a, char b) {
                           return CountNumbers(cut(a)) < CountNumbers(cut(b));
                         }));
  // A single column with decimal commas looks like two.
  if (delimiters == ",") delimiters += ' ';

  Readings readings;
  std::string complaint;
  for (const char delimiter : delimiters) {
    try {
      Region region = FindRegion(SplitIntoRows(contents, delimiter), cut(delimiter).cells.size());
      for (Samples &reading : ReadRegion(std::move(region))) readings.push_back(std::move(reading));
    } catch (const BadFile &bad) {
      if (complaint.empty()) complaint = bad.what();
    }
  }
  if (readings.empty()) throw BadFile(complaint);
  return readings;
}

}  // namespace examples
