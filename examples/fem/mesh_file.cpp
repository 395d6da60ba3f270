#include "fem/mesh_file.hpp"

#include <algorithm>
#include <set>

#include "common/files.hpp"
#include "common/hash.hpp"
#include "common/program.hpp"
#include "common/text.hpp"
#include "fem/seams.hpp"
#include "input/bytes.hpp"

namespace examples {
namespace {

constexpr PetscInt kUnused = -1;

// Keeps the nodes that are corners, in the order in which cells first use them. Checkpoints hold that order,
// and the fingerprint, so neither may change; in both a tetrahedron has the orientation of a DMPlex.
void NumberVertices(GmshMesh *file, Simplices *mesh) {
  std::vector<PetscInt> numbers(file->nodes.size(), kUnused);
  mesh->listing.length = file->nodes.size();
  for (Cell &cell : file->cells) {
    if (cell.shape == Shape::kTetrahedron) std::swap(cell.corners[0], cell.corners[1]);
    for (size_t k = 0; k < CornersOf(cell.shape); ++k) {
      const PetscInt node = cell.corners[k];
      if (numbers[node] == kUnused) {
        numbers[node] = static_cast<PetscInt>(mesh->vertices.size());
        mesh->vertices.push_back(file->nodes[node]);
        mesh->listing.places.push_back(node);
      }
      cell.corners[k] = numbers[node];
    }
  }
}

// Version 2 lists a cell once for each physical group that it is in.
void DropRepeatedCells(Simplices *mesh) {
  std::set<std::vector<PetscInt>> seen;
  std::vector<PetscInt> kept;
  for (auto first = mesh->corners.begin(); first != mesh->corners.end(); first += mesh->dim + 1) {
    std::vector<PetscInt> sorted(first, first + mesh->dim + 1);
    std::sort(sorted.begin(), sorted.end());
    if (seen.insert(std::move(sorted)).second) kept.insert(kept.end(), first, first + mesh->dim + 1);
  }
  mesh->corners = std::move(kept);
}

void CheckCells(const Simplices &mesh) {
  for (PetscInt cell = 0; cell < mesh.Cells(); ++cell) {
    std::array<Point, 4> corners{};
    std::set<PetscInt> nodes;
    for (PetscInt k = 0; k <= mesh.dim; ++k) {
      corners[k] = mesh.vertices[mesh.Corner(cell, k)];
      nodes.insert(mesh.nodes[mesh.Corner(cell, k)]);
    }
    if (!(MeasureSimplex(mesh.dim, corners).volume > 0))
      throw BadFile("the cell at " + FormatPoint(corners[0]) + " has no volume");
    if (static_cast<PetscInt>(nodes.size()) <= mesh.dim)
      throw BadFile("the cell at " + FormatPoint(corners[0]) + " spans a whole period; refine the mesh");
  }
}

// Tells meshes apart in a checkpoint, whatever their files are called.
std::uint64_t Fingerprint(const Simplices &mesh) {
  std::uint64_t hash = 0;
  for (const PetscInt corner : mesh.corners) hash = Hash(hash, corner);
  for (const Point &vertex : mesh.vertices) {
    for (const PetscReal x : vertex) hash = Hash(hash, BitsOf(x));
  }
  return hash;
}

Simplices Convert(GmshMesh file) {
  Simplices mesh;
  mesh.dim = file.cells.empty() ? 0 : DimensionOf(file.cells.front().shape);
  if (mesh.dim < 2)
    throw BadFile(
        "it has no triangles or tetrahedra, nor other cells; is a Physical Surface or Volume missing?");
  NumberVertices(&file, &mesh);
  mesh.nodes = JoinSeams(file, mesh.listing.places);
  for (const Cell &cell : file.cells) CutIntoSimplices(cell, mesh.vertices, mesh.nodes, &mesh.corners);
  mesh.description = std::to_string(mesh.Cells()) + " cells of fingerprint " +
                     std::to_string(Fingerprint(mesh)) + (file.seams.empty() ? "" : " with its seams joined");
  DropRepeatedCells(&mesh);
  CheckCells(mesh);
  return mesh;
}

}  // namespace

std::string ReadMeshFile(const std::string &path, const std::string &seams, Simplices *mesh) {
  if (std::string complaint = CheckReadable("-mesh", path); !complaint.empty()) return complaint;
  const std::string name = "-mesh '" + path + "'";
  try {
    GmshMesh file = ParseGmsh(ReadContents(path));
    const bool is_periodic = !file.seams.empty();
    if (seams == "join" && !is_periodic) return name + " has no periodic seams for -mesh_seams to join";
    if (seams.empty() && is_periodic)
      Warn(name + " is periodic, but its seams are no-flux walls in this run; -mesh_seams join joins them");
    if (seams != "join") file.seams.clear();
    if (file.has_higher_order)
      Warn(name +
           " has elements of second or higher order; this run uses their corners alone, as straight linear "
           "elements");
    *mesh = Convert(std::move(file));
  } catch (const BadFile &bad) {
    return name + " is not a usable Gmsh file: " + bad.what();
  }
  return "";
}

}  // namespace examples
