// The arrays of one piece of a VTK file, as the columns of a table. Here the values lie column by column.
#pragma once

#include "input/samples.hpp"
#include "input/vtk_document.hpp"

namespace examples {

void AddColumn(Samples *table, const std::string &name, const std::vector<double> &array, size_t component,
               size_t components);
// Adds a column for each component of each array of the section, which is PointData or CellData.
void AddArrays(const VtkDocument &document, XmlNode piece, const char *section, size_t rows, Samples *table);
void AdoptColumns(const Samples &piece, Samples *whole);

// The rows that VTK's own arrays mark as having no value.
std::vector<bool> FindBlanks(const VtkDocument &document, XmlNode piece, const std::string &section,
                             size_t rows);
// The x, y and z of each point. Empty if the piece has none.
std::vector<double> PointsOf(const VtkDocument &document, XmlNode piece, size_t rows);

}  // namespace examples
