#include <algorithm>
#include <numeric>

#include "common/text.hpp"
#include "input/bytes.hpp"
#include "input/nearest_point.hpp"
#include "input/placement.hpp"
#include "input/row_order.hpp"

namespace examples {
namespace {

// How far a listed position may lie from its vertex, as a share of the mesh's size and of its distance from
// the origin. ParaView prints five digits.
constexpr double kReachOfSize = 2e-4;
constexpr double kReachOfDistance = 1e-7;
// A flat mesh needs no z.
constexpr size_t kFewestCoordinates = 2;

std::vector<size_t> RowsAtVertices(const Samples &table, const Columns &columns,
                                   const std::vector<Position> &vertices) {
  // A coordinate that is not given must be the same all over the mesh.
  std::vector<Position> points(table.shape[0], vertices.front());
  for (size_t axis = 0; axis < 3; ++axis) {
    for (size_t row = 0; columns.position[axis] && row < points.size(); ++row)
      points[row][axis] = table.values[row * table.shape[1] + *columns.position[axis]];
  }
  const double reach = kReachOfSize * SizeOf(vertices) + kReachOfDistance * Distance(vertices.front(), {});
  const NearestPoint nearest(std::move(points), reach);

  std::vector<size_t> rows;
  for (const Position &vertex : vertices) {
    const std::optional<size_t> row = nearest.To(vertex, rows.size());
    if (!row) throw BadFile("it has no value at the mesh's vertex " + FormatPoint(vertex));
    rows.push_back(*row);
  }
  return rows;
}

// There is a row for each node of the mesh's file, or for each that is a vertex, in the order of that file.
std::vector<size_t> RowsInListedOrder(const Samples &samples, size_t count, const Listing &listing) {
  if (count == listing.length) return listing.places;
  const size_t vertices = listing.places.size();
  if (count != vertices) {
    const std::string nodes =
        listing.length == vertices ? "" : ", among " + std::to_string(listing.length) + " nodes";
    throw BadFile("it has the shape " + FormatShape(samples.shape) + ", but the mesh has " +
                  std::to_string(vertices) + " vertices" + nodes +
                  "; give one value for each, or columns x, y, z and a value");
  }
  std::vector<size_t> sorted = listing.places;
  std::sort(sorted.begin(), sorted.end());
  std::vector<size_t> rows;
  rows.reserve(vertices);
  for (const size_t place : listing.places)
    rows.push_back(std::lower_bound(sorted.begin(), sorted.end(), place) - sorted.begin());
  return rows;
}

// Positions in a unit of their own match no vertex, but can show that the rows are in the listed order.
std::vector<size_t> RowsOfNamedTable(const Samples &table, const Columns &columns,
                                     const std::vector<Position> &vertices, const Listing &listing) {
  const size_t count = table.shape[0];
  const bool may_be_listed =
      columns.has_likely_positions && (count == listing.length || count == vertices.size());
  if (columns.HasPositions() && !may_be_listed) return RowsAtVertices(table, columns, vertices);
  std::vector<size_t> rows = RowsInListedOrder(table, count, listing);

  std::vector<size_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return rows[a] < rows[b]; });
  std::vector<size_t> used;
  RowCoordinates coordinates(3);
  for (const size_t vertex : order) {
    used.push_back(rows[vertex]);
    for (size_t axis = 0; axis < 3; ++axis) coordinates[axis].push_back(vertices[vertex][axis]);
  }
  // Only the rows that a vertex takes have a known place.
  const size_t width = table.shape[1];
  const Samples placed{{used.size(), width}, Gather(table, width, PlainColumns(0, width), used), table.names};
  if (may_be_listed)
    return PositionsFollowRows(placed, columns, coordinates) ? rows
                                                             : RowsAtVertices(table, columns, vertices);
  RequireRowsInOrder(placed, columns, coordinates);
  return rows;
}

}  // namespace

std::vector<double> PlaceOnVertices(const Samples &samples, const WantedFields &wanted,
                                    const std::vector<Position> &vertices, const Listing &listing) {
  const size_t fields = wanted.names.size();
  const bool is_table = samples.shape.size() == 2;
  Columns columns = PlainColumns(0, fields);
  size_t width = fields;
  size_t count = Squeezed(samples.shape).size() == 1 ? samples.values.size() / fields : 0;
  if (samples.is_pivot || (!samples.names.empty() && !is_table))
    throw BadFile("it holds a grid, and this problem is on a mesh");
  if (!samples.names.empty()) {
    columns = ChooseColumns(samples, wanted, kFewestCoordinates);
    return Gather(samples, samples.shape[1], columns, RowsOfNamedTable(samples, columns, vertices, listing));
  }
  if (wanted.are_explicit) throw BadFile("it names no fields for -initial_fields to choose from");
  if (is_table && count == 0 && (samples.shape[1] == fields + 2 || samples.shape[1] == fields + 3)) {
    width = samples.shape[1];
    columns = PlainColumns(width - fields, fields);
  }
  return Gather(samples, width, columns,
                columns.HasPositions() ? RowsAtVertices(samples, columns, vertices)
                                       : RowsInListedOrder(samples, count, listing));
}

}  // namespace examples
