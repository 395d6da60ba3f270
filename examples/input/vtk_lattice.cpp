#include "input/vtk_lattice.hpp"

#include <algorithm>
#include <cmath>

#include "common/text.hpp"
#include "input/bytes.hpp"
#include "input/orientation.hpp"
#include "input/vtk_piece.hpp"

namespace examples {
namespace {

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
    const char *section = of_cells ? "CellData" : "PointData";
    AddArrays(document, node, section, extent.Size(), &piece);
    if (!piece.names.empty()) {
      const std::vector<bool> blanks = FindBlanks(document, node, section, extent.Size());
      if (std::count(blanks.begin(), blanks.end(), true) > 0)
        throw BadFile("it has holes, which its vtkValidPointMask or vtkGhostType marks as having no value");
    }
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

std::vector<double> SoManyNumbers(XmlNode node, const char *attribute, const char *otherwise) {
  std::vector<double> numbers = NumbersIn(Attribute(node, attribute, otherwise));
  if (numbers.size() != NumbersIn(otherwise).size())
    throw BadFile(std::string("it has no valid ") + attribute);
  return numbers;
}

// The columns of the direction matrix are the ways in which the indices run.
PositionAt ImagePositions(XmlNode dataset) {
  const std::vector<double> spacing = SoManyNumbers(dataset, "Spacing", "1 1 1");
  const std::vector<double> direction = SoManyNumbers(dataset, "Direction", "1 0 0 0 1 0 0 0 1");
  return [=](const LatticeIndex &index) {
    std::array<double, 3> x{};
    for (size_t k = 0; k < direction.size(); ++k) {
      if (index[k % 3] > 0) x[k / 3] += direction[k] * spacing[k % 3] * static_cast<double>(index[k % 3]);
    }
    return x;
  };
}

// Null if the file gives none.
PositionAt RectilinearPositions(const VtkDocument &document, XmlNode dataset, const Extent &whole) {
  std::array<std::vector<double>, 3> axes;
  for (XmlNode piece : Children(dataset, "Piece")) {
    const Extent extent(Attribute(piece, "Extent"), false);
    const std::vector<XmlNode> sections = Children(piece, "Coordinates");
    if (sections.empty()) return nullptr;
    const std::vector<XmlNode> arrays = Children(sections.front(), "DataArray");
    for (size_t axis = 0, stride = 1; axis < 3; stride *= extent.count[axis], ++axis) {
      axes[axis].resize(whole.count[axis], whole.count[axis] > 1 ? NAN : 0);
      if (whole.count[axis] == 1 || axis >= arrays.size()) continue;
      const std::vector<double> values = document.Read(arrays[axis], extent.count[axis]);
      for (size_t k = 0; k < values.size(); ++k)
        axes[axis][IndexAt(extent.PlaceIn(whole, k * stride), whole.count)[axis]] = values[k];
    }
  }
  return [axes = std::move(axes)](const LatticeIndex &index) {
    return std::array{axes[0][index[0]], axes[1][index[1]], axes[2][index[2]]};
  };
}

// Null if the file gives none.
PositionAt StructuredPositions(const VtkDocument &document, XmlNode dataset, const Extent &whole) {
  std::vector<std::array<double, 3>> points(whole.Size(), {NAN, NAN, NAN});
  for (XmlNode piece : Children(dataset, "Piece")) {
    const Extent extent(Attribute(piece, "Extent"), false);
    const std::vector<double> values = PointsOf(document, piece, extent.Size());
    if (values.empty()) return nullptr;
    for (size_t k = 0; k < values.size(); ++k) points[extent.PlaceIn(whole, k / 3)][k % 3] = values[k];
  }
  return [points = std::move(points), count = whole.count](const LatticeIndex &index) {
    return points[index[0] + count[0] * (index[1] + count[1] * index[2])];
  };
}

}  // namespace

Readings ReadLattices(const VtkDocument &document, XmlNode dataset, const std::string &type) {
  Readings readings;
  for (const bool of_cells : {false, true}) {
    if (Samples lattice = ReadLattice(document, dataset, of_cells); !lattice.names.empty())
      readings.push_back(std::move(lattice));
  }
  if (readings.empty()) throw BadFile("it holds no arrays of numbers");
  const Extent points(Attribute(dataset, "WholeExtent"), false);
  const PositionAt position = type == "ImageData"         ? ImagePositions(dataset)
                              : type == "RectilinearGrid" ? RectilinearPositions(document, dataset, points)
                                                          : StructuredPositions(document, dataset, points);
  if (!position) return readings;
  const Orientation orientation(points.count, position);
  for (Samples &lattice : readings) orientation.Apply(&lattice);
  return readings;
}

}  // namespace examples
