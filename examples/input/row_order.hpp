// Whether the columns of a table agree that its rows are the nodes in order.
#pragma once

#include "input/columns.hpp"

namespace examples {

// For each axis, the coordinate of the node that each row would be given to.
using RowCoordinates = std::vector<std::vector<double>>;

// Whether every column of positions has those coordinates, in any origin and unit.
bool PositionsFollowRows(const Samples &table, const Columns &columns, const RowCoordinates &coordinates);

// Refuses a table with a column that is not a field, and that holds the rows' numbers or coordinates in
// another order. No list of names could tell every such column.
void RequireRowsInOrder(const Samples &table, const Columns &columns, RowCoordinates coordinates);

}  // namespace examples
