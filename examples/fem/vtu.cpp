#include "fem/vtu.hpp"

#include <limits>
#include <sstream>

#include "common/draft.hpp"

namespace examples {
namespace {

constexpr int kVtkTriangle = 5;
constexpr int kVtkTetrahedron = 10;

template <class Entry>
void WriteArray(std::ostream &file, const std::string &name, const char *type, size_t rows, size_t columns,
                Entry entry) {
  file << "<DataArray Name='" << name << "' type='" << type << "' NumberOfComponents='" << columns
       << "' format='ascii'>\n";
  for (size_t k = 0; k < rows * columns; ++k) file << entry(k) << '\n';
  file << "</DataArray>\n";
}

}  // namespace

std::string WriteVtu(const std::string &path, const Simplices &mesh, const std::vector<std::string> &fields,
                     const PetscScalar values[]) {
  const size_t vertices = mesh.vertices.size();
  const size_t cells = mesh.Cells();
  std::ostringstream file;
  file.precision(std::numeric_limits<double>::max_digits10);
  file << "<?xml version='1.0'?>\n<VTKFile type='UnstructuredGrid' version='0.1'>\n<UnstructuredGrid>\n"
       << "<Piece NumberOfPoints='" << vertices << "' NumberOfCells='" << cells << "'>\n<Points>\n";
  WriteArray(file, "position", "Float64", vertices, 3, [&](size_t k) { return mesh.vertices[k / 3][k % 3]; });
  file << "</Points>\n<Cells>\n";
  WriteArray(file, "connectivity", "Int64", mesh.corners.size(), 1,
             [&](size_t k) { return mesh.corners[k]; });
  WriteArray(file, "offsets", "Int64", cells, 1, [&](size_t k) { return (k + 1) * (mesh.dim + 1); });
  WriteArray(file, "types", "UInt8", cells, 1,
             [&](size_t) { return mesh.dim == 2 ? kVtkTriangle : kVtkTetrahedron; });
  file << "</Cells>\n<PointData Scalars='" << fields.front() << "'>\n";
  for (size_t f = 0; f < fields.size(); ++f) {
    WriteArray(file, fields[f], "Float64", vertices, 1,
               [&](size_t k) { return values[mesh.nodes[k] * fields.size() + f]; });
  }
  file << "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  Draft draft(path);
  draft.Write(file.str());
  return draft.Publish();
}

}  // namespace examples
