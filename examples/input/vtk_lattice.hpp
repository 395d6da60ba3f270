// VTK's images, rectilinear grids and structured grids, whose points lie in rows.
#pragma once

#include "input/samples.hpp"
#include "input/vtk_document.hpp"

namespace examples {

// The point data and the cell data, each as [z, y, x, column] by the file's own positions.
Readings ReadLattices(const VtkDocument &document, XmlNode dataset, const std::string &type);

}  // namespace examples
