// VTK's XML formats: images, rectilinear and structured grids, meshes, and time series of them.
#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>

#include "common/text.hpp"
#include "input/bytes.hpp"
#include "input/samples.hpp"
#include "input/vtk_document.hpp"

namespace examples {
namespace {

size_t CountIn(XmlNode node, const char *attribute, const char *otherwise = "") {
  const std::vector<double> numbers = NumbersIn(Attribute(node, attribute, otherwise));
  if (numbers.size() != 1 || !AsCount(numbers.front()))
    throw BadFile(std::string("it has no valid ") + attribute);
  return *AsCount(numbers.front());
}

void AddColumn(Samples *table, const std::string &name, const std::vector<double> &array, size_t component,
               size_t components) {
  table->names.push_back(name);
  for (size_t k = component; k < array.size(); k += components) table->values.push_back(array[k]);
}

// Adds a column for each component of each array. Here the values lie column by column.
void AddArrays(const VtkDocument &document, XmlNode piece, const char *section, size_t rows, Samples *table) {
  for (XmlNode data : Children(piece, section)) {
    table->main_name = Attribute(data, "Scalars");
    for (XmlNode array : Children(data, "DataArray")) {
      const std::string name = Attribute(array, "Name");
      // VTK's own bookkeeping is no field.
      if (!VtkDocument::HoldsNumbers(array) || StartsWith(name, "vtk")) continue;
      const size_t components = CountIn(array, "NumberOfComponents", "1");
      const std::vector<double> values = document.Read(array, CountOf({rows, components}));
      for (size_t k = 0; k < components && rows > 0; ++k)
        AddColumn(table, components > 1 ? name + "_" + std::to_string(k) : name, values, k, components);
    }
  }
}

void AdoptColumns(const Samples &piece, Samples *whole) {
  if (!whole->names.empty() && whole->names != piece.names) throw BadFile("its pieces hold different arrays");
  whole->names = piece.names;
  whole->main_name = piece.main_name;
}

// A range of points or cells.
struct Extent {
  Extent(const std::string &text, bool of_cells) {
    const std::vector<double> bounds = NumbersIn(text);
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto cells = bounds.size() == 6 ? AsCount(bounds[2 * axis + 1] - bounds[2 * axis]) : std::nullopt;
      if (!cells) throw BadFile("it has the extent " + Quoted(text));
      first[axis] = bounds[2 * axis];
      count[axis] = of_cells ? std::max<size_t>(*cells, 1) : *cells + 1;
    }
  }

  [[nodiscard]] size_t Size() const { return CountOf({count.begin(), count.end()}); }

  // The place in whole of this extent's kth entry.
  [[nodiscard]] size_t PlaceIn(const Extent &whole, size_t k) const {
    size_t place = 0;
    size_t stride = 1;
    for (size_t axis = 0; axis < 3; k /= count[axis], stride *= whole.count[axis], ++axis) {
      const size_t index =
          AsCount(first[axis] - whole.first[axis]).value_or(whole.count[axis]) + k % count[axis];
      if (index >= whole.count[axis]) throw BadFile("a piece lies outside its whole extent");
      place += stride * index;
    }
    return place;
  }

  std::array<double, 3> first{};
  std::array<size_t, 3> count{};
};

Samples ReadLattice(const VtkDocument &document, XmlNode dataset, bool of_cells) {
  const Extent whole(Attribute(dataset, "WholeExtent"), of_cells);
  std::vector<std::pair<Extent, Samples>> pieces;
  Samples lattice;
  size_t covered = 0;
  for (XmlNode node : Children(dataset, "Piece")) {
    auto &[extent, piece] = pieces.emplace_back(Extent(Attribute(node, "Extent"), of_cells), Samples());
    AddArrays(document, node, of_cells ? "CellData" : "PointData", extent.Size(), &piece);
    AdoptColumns(piece, &lattice);
    covered += extent.Size();
  }
  const size_t columns = lattice.names.size();
  if (columns == 0) return lattice;
  if (covered < whole.Size()) throw BadFile("its pieces do not cover its whole extent");
  lattice.shape = {whole.count[2], whole.count[1], whole.count[0], columns};
  lattice.values.assign(CountOf(lattice.shape), NAN);
  for (const auto &[extent, piece] : pieces) {
    const size_t rows = extent.Size();
    for (size_t k = 0; k < piece.values.size(); ++k)
      lattice.values[extent.PlaceIn(whole, k % rows) * columns + k / rows] = piece.values[k];
  }
  return lattice;
}

Samples ReadPoints(const VtkDocument &document, XmlNode dataset) {
  Samples table;
  for (XmlNode node : Children(dataset, "Piece")) {
    const size_t rows = CountIn(node, "NumberOfPoints");
    if (rows == 0) continue;
    const std::vector<XmlNode> points = Children(node, "Points");
    if (points.empty() || Children(points.front(), "DataArray").empty()) throw BadFile("it has no Points");
    const std::vector<double> positions =
        document.Read(Children(points.front(), "DataArray").front(), 3 * rows);
    Samples piece;
    for (size_t axis = 0; axis < 3; ++axis)
      AddColumn(&piece, std::string(1, "xyz"[axis]), positions, axis, 3);
    AddArrays(document, node, "PointData", rows, &piece);
    AdoptColumns(piece, &table);
    const size_t columns = piece.names.size();
    for (size_t k = 0; k < piece.values.size(); ++k)
      table.values.push_back(piece.values[k % columns * rows + k / columns]);
    table.shape = {table.values.size() / columns, columns};
  }
  if (table.names.size() <= 3) throw BadFile("it holds no values at its points");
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
  Readings readings;
  for (const bool of_cells : {false, true}) {
    if (Samples lattice = ReadLattice(document, dataset, of_cells); !lattice.names.empty())
      readings.push_back(std::move(lattice));
  }
  if (readings.empty()) throw BadFile("it holds no arrays of numbers");
  return readings;
}

}  // namespace

Readings ReadVtk(std::string_view contents, const std::string &path) {
  const VtkDocument document(contents);
  if (Attribute(document.Root(), "type") != "Collection") return ReadDataset(document);
  const std::vector<XmlNode> entries = Children(DatasetOf(document), "DataSet");
  if (entries.empty()) throw BadFile("it lists no snapshots");
  const XmlNode latest = *std::max_element(entries.rbegin(), entries.rend(), [](XmlNode a, XmlNode b) {
    return NumbersIn(Attribute(a, "timestep")) < NumbersIn(Attribute(b, "timestep"));
  });
  const std::string snapshot =
      ReadContents(std::filesystem::path(path).parent_path() / Attribute(latest, "file"));
  return ReadDataset(VtkDocument(snapshot));
}

}  // namespace examples
