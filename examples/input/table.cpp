// A table of numbers in delimited text, with whatever title, header and labels stand around it.
#include <algorithm>

#include "input/bytes.hpp"
#include "input/cells.hpp"
#include "input/samples.hpp"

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

// Beside named columns of numbers there may be one of remarks, which is no slip.
void DropTextColumns(Region *region) {
  std::vector<std::string> &names = region->header->cells;
  for (size_t column = names.size(); column-- > 0;) {
    const auto is_text = [&](const Row &row) {
      return row.cells.size() == names.size() && !row.cells[column].empty() && !ParseCell(row.cells[column]);
    };
    // A field whose values are all missing must not give way to its neighbour.
    const auto is_marker = [&](const Row &row) { return IsMissingValue(row.cells[column]); };
    if (!std::all_of(region->rows.begin(), region->rows.end(), is_text) ||
        std::any_of(region->rows.begin(), region->rows.end(), is_marker))
      continue;
    const auto offset = static_cast<std::ptrdiff_t>(column);
    names.erase(names.begin() + offset);
    for (Row &row : region->rows) row.cells.erase(row.cells.begin() + offset);
  }
}

Readings ReadRegion(Region region) {
  if (region.header) DropTextColumns(&region);
  const std::vector<Row> &rows = region.rows;
  size_t left = Indent(rows.front());
  for (const Row &row : rows) left = std::min(left, Indent(row));
  const size_t width = rows.front().cells.size();

  // A corner that holds no number has labels to its right and below it.
  const bool has_header = region.header && region.header->cells.size() == width;
  const std::string &corner = (has_header ? *region.header : rows.front()).cells[left];
  const bool is_labelled = has_header ? corner.empty() : !ParseCell(corner) && !IsMissingValue(corner);
  const size_t top = is_labelled && !has_header ? 1 : 0;
  if (is_labelled) {
    std::vector<std::string> labels;
    labels.reserve(rows.size());
    for (const Row &row : rows) labels.push_back(row.cells[std::min(left, row.cells.size() - 1)]);
    if (!AreLabels(labels) || (top == 1 && !AreLabels(rows.front().cells)))
      throw BadFile(Place(top == 1 ? rows.front() : *region.header, left) +
                    " holds no number, so its row and column must be labels, but those do not rise");
    ++left;
  }

  Readings readings{ParseBlock(rows, top, left)};
  if (has_header) {
    const std::vector<std::string> &names = region.header->cells;
    readings.front().names.assign(names.begin() + static_cast<std::ptrdiff_t>(left), names.end());
  } else if (!is_labelled && rows.size() > 1 && CountsFromZero(readings.front())) {
    readings.push_back(ParseBlock(rows, 1, left));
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
