#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/text.hpp"
#include "input/bytes.hpp"
#include "input/labels.hpp"
#include "input/placement.hpp"
#include "input/row_order.hpp"

namespace examples {
namespace {

using Shape = std::vector<size_t>;

Shape Joined(Shape first, const Shape &second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::string CellsOption(const Shape &cells) {
  std::vector<std::string> words;
  for (const size_t count : cells) words.push_back(std::to_string(count));
  return "-cells " + Join(words, ",");
}

[[noreturn]] void RefuseShape(const Shape &given, const Shape &cells, size_t fields) {
  const Shape picture(cells.rbegin(), cells.rend());
  const Shape needed = fields > 1 ? Joined({fields}, picture) : picture;
  std::string text = "it has the shape " + FormatShape(given) + ", but " + CellsOption(cells) + " needs " +
                     FormatShape(needed) + ", with x last";
  const Shape axes = Squeezed(given);
  if (fields == 1 && !axes.empty() && axes.size() <= 3)
    text += "; for this file give -dim " + std::to_string(axes.size()) + " " +
            CellsOption({axes.rbegin(), axes.rend()});
  throw BadFile(text);
}

// The row for each cell. The positions may have any origin and unit, as an image's do.
std::vector<size_t> RowsByPosition(const Samples &table, const Columns &columns, Shape cells) {
  const size_t rows = table.shape[0];
  const size_t width = table.shape[1];
  if (rows != CountOf(cells))
    throw BadFile("it lists " + std::to_string(rows) + " points, but " + CellsOption(cells) + " has " +
                  std::to_string(CountOf(cells)));
  const std::string complaint = "its positions do not form the uniform grid of " + CellsOption(cells);
  cells.resize(3, 1);
  std::vector<size_t> cell_of(rows);
  for (size_t axis = 0, stride = 1; axis < 3; stride *= cells[axis], ++axis) {
    if (!columns.position[axis] || cells[axis] == 1) continue;
    std::vector<double> x(rows);
    for (size_t row = 0; row < rows; ++row) x[row] = table.values[row * width + *columns.position[axis]];
    const auto [low, high] = std::minmax_element(x.begin(), x.end());
    for (size_t row = 0; row < rows; ++row) {
      const double index = (x[row] - *low) / (*high - *low) * static_cast<double>(cells[axis] - 1);
      if (!(std::abs(index - std::round(index)) <= kMostOffset)) throw BadFile(complaint);
      cell_of[row] += stride * static_cast<size_t>(std::round(index));
    }
  }
  std::vector<size_t> row_of(rows, rows);
  for (size_t row = 0; row < rows; ++row) row_of[cell_of[row]] = row;
  if (std::count(row_of.begin(), row_of.end(), rows) > 0) throw BadFile(complaint);
  return row_of;
}

RowCoordinates IndicesOfCells(const Shape &cells) {
  RowCoordinates indices(cells.size(), std::vector<double>(CountOf(cells)));
  for (size_t axis = 0, stride = 1; axis < cells.size(); stride *= cells[axis], ++axis) {
    for (size_t cell = 0; cell < indices[axis].size(); ++cell) {
      const size_t index = cell / stride % cells[axis];
      indices[axis][cell] = static_cast<double>(index);
    }
  }
  return indices;
}

std::vector<double> PlaceNamed(const Samples &table, const WantedFields &wanted, const Shape &cells) {
  const Columns columns = ChooseColumns(table, wanted, cells.size());
  const size_t width = table.names.size();
  if (columns.HasPositions()) return Gather(table, width, columns, RowsByPosition(table, columns, cells));
  const Shape given = Squeezed({table.shape.begin(), table.shape.end() - 1});
  const bool is_list = table.shape.size() == 2 && table.shape[0] == CountOf(cells);
  if (!is_list && given != Squeezed({cells.rbegin(), cells.rend()})) RefuseShape(given, cells, 1);
  if (is_list) RequireRowsInOrder(table, columns, IndicesOfCells(cells));
  std::vector<size_t> rows(CountOf(cells));
  std::iota(rows.begin(), rows.end(), 0);
  return Gather(table, width, columns, rows);
}

std::vector<double> Interleave(const std::vector<double> &planes, size_t fields) {
  std::vector<double> values(planes.size());
  const size_t count = planes.size() / fields;
  for (size_t k = 0; k < planes.size(); ++k) values[k % count * fields + k / count] = planes[k];
  return values;
}

// A sheet has a row of cells in each line, one layer after another, unless its margins swap its axes.
std::optional<std::vector<double>> PlaceSheet(const Samples &samples, const Shape &cells) {
  if (samples.shape.size() != 2) return std::nullopt;
  const bool is_swapped = SheetAxes(samples.margins).AreSwapped();
  const Shape given = is_swapped ? Shape{samples.shape[1], samples.shape[0]} : samples.shape;
  const Shape needed{CountOf(cells) / cells[0], cells[0]};
  const bool is_bare = samples.names.empty();
  // The columns may be called anything, but one of positions holds no cells.
  if (!is_bare && (given != needed || LikelyAxis(samples.names.front()))) return std::nullopt;
  const bool fits = given == needed || (is_swapped && Squeezed(given) == Squeezed(needed));
  if (!fits && (is_swapped || samples.is_pivot)) RefuseShape(given, cells, 1);
  if (!fits) return std::nullopt;
  RequireEvenLabels(samples.margins.top, "columns");
  RequireEvenLabels(samples.margins.side, "rows");
  return is_swapped ? Interleave(samples.values, samples.shape[0]) : samples.values;
}

}  // namespace

std::vector<double> PlaceOnGrid(const Samples &samples, const WantedFields &wanted, const Shape &cells) {
  const size_t fields = wanted.names.size();
  const size_t count = CountOf(cells);
  const Shape picture(cells.rbegin(), cells.rend());
  const auto has = [given = Squeezed(samples.shape)](const Shape &shape) { return given == Squeezed(shape); };

  const std::optional<std::vector<double>> sheet = fields == 1 ? PlaceSheet(samples, cells) : std::nullopt;
  if (!samples.names.empty() && !sheet) return PlaceNamed(samples, wanted, cells);
  if (wanted.are_explicit) throw BadFile("it names no fields for -initial_fields to choose from");
  if (sheet) return *sheet;
  if (samples.is_pivot) RefuseShape(samples.shape, cells, fields);
  RequireEvenLabels(samples.margins.top, "columns");

  const bool fields_last = has(Joined(picture, {fields})) || has({count, fields}) || has({count * fields});
  const bool fields_first = has(Joined({fields}, picture)) || has({fields, count});
  if (fields_last && fields_first && fields > 1 && count > 1)
    throw BadFile("its shape " + FormatShape(samples.shape) +
                  " does not show which axis has the fields; flatten it");
  if (fields_last) return samples.values;
  if (fields_first) return Interleave(samples.values, fields);
  for (const size_t coordinates : {cells.size(), size_t{3}}) {
    if (samples.shape != Shape{count, coordinates + fields}) continue;
    const Columns columns = PlainColumns(coordinates, fields);
    return Gather(samples, samples.shape[1], columns, RowsByPosition(samples, columns, cells));
  }
  RefuseShape(samples.shape, cells, fields);
}

}  // namespace examples
