#include "input/vtk_piece.hpp"

#include "common/text.hpp"
#include "input/bytes.hpp"

namespace examples {
namespace {

// Bits of vtkGhostType.
constexpr size_t kHiddenPoint = 2;
constexpr size_t kHiddenCell = 32;

}  // namespace

void AddColumn(Samples *table, const std::string &name, const std::vector<double> &array, size_t component,
               size_t components) {
  table->names.push_back(name);
  for (size_t k = component; k < array.size(); k += components) table->values.push_back(array[k]);
}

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

std::vector<bool> FindBlanks(const VtkDocument &document, XmlNode piece, const std::string &section,
                             size_t rows) {
  const size_t hidden = section == "CellData" ? kHiddenCell : kHiddenPoint;
  std::vector<bool> blanks(rows);
  for (XmlNode data : Children(piece, section)) {
    for (XmlNode array : Children(data, "DataArray")) {
      const std::string name = Attribute(array, "Name");
      const bool is_mask = name == "vtkValidPointMask";
      if (!VtkDocument::HoldsNumbers(array) || (!is_mask && name != "vtkGhostType")) continue;
      const std::vector<double> marks = document.Read(array, rows);
      for (size_t k = 0; k < rows; ++k) {
        if (is_mask ? marks[k] == 0 : (AsCount(marks[k]).value_or(0) & hidden) != 0) blanks[k] = true;
      }
    }
  }
  return blanks;
}

std::vector<double> PointsOf(const VtkDocument &document, XmlNode piece, size_t rows) {
  for (XmlNode points : Children(piece, "Points")) {
    for (XmlNode array : Children(points, "DataArray")) return document.Read(array, CountOf({rows, 3}));
  }
  return {};
}

}  // namespace examples
