// VTK's XML formats: images, rectilinear and structured grids, meshes, and time series of them.
#include <algorithm>
#include <filesystem>

#include "input/bytes.hpp"
#include "input/vtk_lattice.hpp"
#include "input/vtk_piece.hpp"

namespace examples {
namespace {

// A point that is marked as having no value is left out.
Samples ReadPoints(const VtkDocument &document, XmlNode dataset) {
  Samples table;
  for (XmlNode node : Children(dataset, "Piece")) {
    const size_t rows = CountIn(node, "NumberOfPoints");
    if (rows == 0) continue;
    const std::vector<double> positions = PointsOf(document, node, rows);
    if (positions.empty()) throw BadFile("it has no Points");
    Samples piece;
    for (size_t axis = 0; axis < 3; ++axis)
      AddColumn(&piece, std::string(1, "xyz"[axis]), positions, axis, 3);
    AddArrays(document, node, "PointData", rows, &piece);
    AdoptColumns(piece, &table);
    const size_t columns = piece.names.size();
    const std::vector<bool> blanks = FindBlanks(document, node, "PointData", rows);
    for (size_t k = 0; k < piece.values.size(); ++k) {
      if (!blanks[k / columns]) table.values.push_back(piece.values[k % columns * rows + k / columns]);
    }
    table.shape = {table.values.size() / columns, columns};
  }
  if (table.names.size() <= 3 || table.values.empty()) throw BadFile("it holds no values at its points");
  return table;
}

XmlNode DatasetOf(const VtkDocument &document) {
  const std::vector<XmlNode> datasets = Children(document.Root(), Attribute(document.Root(), "type"));
  if (datasets.empty()) throw BadFile("it is XML, but no VTK file");
  return datasets.front();
}

Readings ReadDataset(const VtkDocument &document) {
  XmlNode dataset = DatasetOf(document);
  const std::string type = Attribute(document.Root(), "type");
  if (type == "UnstructuredGrid" || type == "PolyData") return {ReadPoints(document, dataset)};
  if (type != "ImageData" && type != "RectilinearGrid" && type != "StructuredGrid")
    throw BadFile("it is a VTK file of type " + Quoted(type) + "; save one .vti, .vtr or .vtu");
  return ReadLattices(document, dataset, type);
}

}  // namespace

Readings ReadVtk(std::string_view contents, const std::string &path, size_t nodes) {
  const VtkDocument document(contents, nodes);
  if (Attribute(document.Root(), "type") != "Collection") return ReadDataset(document);
  const std::vector<XmlNode> entries = Children(DatasetOf(document), "DataSet");
  if (entries.empty()) throw BadFile("it lists no snapshots");
  const XmlNode latest = *std::max_element(entries.rbegin(), entries.rend(), [](XmlNode a, XmlNode b) {
    return NumbersIn(Attribute(a, "timestep")) < NumbersIn(Attribute(b, "timestep"));
  });
  const std::string snapshot =
      ReadContents(std::filesystem::path(path).parent_path() / Attribute(latest, "file"));
  return ReadDataset(VtkDocument(snapshot, nodes));
}

}  // namespace examples
