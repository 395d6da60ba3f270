#include "fem/element_space.hpp"

#include <petscdmplex.h>

#include <map>

#include "common/memory.hpp"
#include "common/portable_vector.hpp"
#include "common/program.hpp"
#include "common/text.hpp"
#include "fem/domains.hpp"
#include "fem/mesh_file.hpp"
#include "fem/vtu.hpp"

namespace examples {
namespace {

constexpr PetscInt kMostCuts = 2000;
// They make edges of about 1 on the T, and 2 on the sphere, which has thirty times its area.
constexpr PetscInt kDefaultCutsOfT = 20;
constexpr PetscInt kDefaultCutsOfSphere = 64;
// The least memory that a vertex was measured to take, with the default factorisation and with none.
constexpr double kBytesOfFactorisedVertex = 5000;
constexpr double kBytesOfVertex = 2000;
constexpr std::array kFields{"c", "mu"};

PetscErrorCode RequireMemoryForVertices(double vertices, const std::string &option) {
  PetscBool has_other_solver = PETSC_FALSE;
  PetscCall(PetscOptionsHasName(nullptr, nullptr, "-pc_type", &has_other_solver));
  return RequireMemory(vertices * (has_other_solver ? kBytesOfVertex : kBytesOfFactorisedVertex),
                       option + " gives " + FormatNumber(vertices) + " vertices");
}

PetscErrorCode GetVertexPosition(DM plex, PetscInt vertex, Point *position) {
  Vec coordinates = nullptr;
  PetscSection layout = nullptr;
  PetscInt offset = 0;
  PetscCall(DMGetCoordinatesLocal(plex, &coordinates));
  PetscCall(DMGetCoordinateSection(plex, &layout));
  PetscCall(PetscSectionGetOffset(layout, vertex, &offset));
  const std::array<PetscInt, 3> places{offset, offset + 1, offset + 2};
  return VecGetValues(coordinates, 3, places.data(), position->data());
}

// The DMPlex has one position for each node. These are the corners, beside a seam, that lie elsewhere.
using FarCorners = std::map<std::pair<PetscInt, PetscInt>, Point>;  // By cell and node.

PetscErrorCode ShareFarCorners(const Simplices &mesh, FarCorners *corners) {
  struct Corner {
    PetscInt cell;
    PetscInt node;
    Point position;
  };
  std::vector<Corner> listed;
  const std::vector<PetscInt> first = mesh.FirstVertices();
  for (size_t k = 0; k < mesh.corners.size(); ++k) {
    const PetscInt vertex = mesh.corners[k];
    const PetscInt node = mesh.nodes[vertex];
    if (first[node] != vertex)
      listed.push_back({static_cast<PetscInt>(k) / (mesh.dim + 1), node, mesh.vertices[vertex]});
  }
  PetscCall(ShareFromFirstRank(&listed));
  for (const Corner &corner : listed) (*corners)[{corner.cell, corner.node}] = corner.position;
  return 0;
}

}  // namespace

PetscErrorCode ElementSpace::Create(Domain domain, Settings *settings) {
  PetscCall(MakeMesh(domain));
  PetscCall(ShareFromFirstRank(&mesh_.description));
  (*settings)["-mesh"] = mesh_.description;
  std::vector<PetscInt> sizes{mesh_.dim, mesh_.Cells(), static_cast<PetscInt>(mesh_.FirstVertices().size())};
  PetscCall(ShareFromFirstRank(&sizes));
  dim_ = sizes[0];
  const PetscInt all_cells = sizes[1];
  PetscCall(RequireMemoryForVertices(static_cast<double>(sizes[2]), "the mesh"));

  OwnedSF migration;
  const PetscSFNode *origins =
      nullptr;  // Of each point, in the undivided mesh, where cells precede vertices.
  PetscCall(Distribute(migration.Out()));
  if (migration != nullptr) PetscCall(PetscSFGetGraph(migration, nullptr, nullptr, nullptr, &origins));
  const Numbering number = [origins, all_cells](PetscInt point) {
    const PetscInt origin = origins != nullptr ? origins[point].index : point;
    return origin < all_cells ? origin : origin - all_cells;
  };
  PetscCall(DefineFields());
  PetscCall(ListNodes(number));
  return ListElements(number);
}

PetscErrorCode ElementSpace::MakeMesh(Domain domain) {
  std::string path;
  std::string seams;
  PetscInt across = domain == Domain::kT ? kDefaultCutsOfT : kDefaultCutsOfSphere;
  PetscCall(ReadPath("-mesh", "Gmsh file, in place of the benchmark's domain", &path));
  PetscCall(ReadChoice("-mesh_seams", "what the seams of a periodic mesh become", {"join", "walls"}, &seams));
  PetscCall(ReadOption("-cells",
                       "cuts across the stem of the T, or along an edge of the sphere's icosahedron",
                       Range::kPositive, &across));
  if (!path.empty()) return OnFirstRank([&] { return ReadMeshFile(path, seams, &mesh_); });
  REQUIRE(seams.empty(), "-mesh_seams needs a -mesh");
  PetscCall(
      RequireMemoryForVertices(kVerticesPerSquaredCut * std::pow(static_cast<double>(across), 2), "-cells"));
  REQUIRE(across <= kMostCuts, "-cells %" PetscInt_FMT " is more than one rank can mesh", across);
  return OnFirstRank([&] {
    mesh_ = domain == Domain::kT ? TriangulateT(across) : TriangulateSphere(across);
    return "";
  });
}

PetscErrorCode ElementSpace::Distribute(PetscSF *migration) {
  std::vector<PetscReal> coordinates;
  const std::vector<PetscInt> first = mesh_.FirstVertices();
  for (const PetscInt vertex : first)
    coordinates.insert(coordinates.end(), mesh_.vertices[vertex].begin(), mesh_.vertices[vertex].end());
  std::vector<PetscInt> corners = mesh_.corners;
  for (PetscInt &corner : corners) corner = mesh_.nodes[corner];
  PetscCall(DMPlexCreateFromCellListPetsc(PETSC_COMM_WORLD, dim_, mesh_.Cells(),
                                          static_cast<PetscInt>(first.size()), dim_ + 1, PETSC_TRUE,
                                          corners.data(), 3, coordinates.data(), plex_.Out()));
  PetscPartitioner partitioner = nullptr;
  OwnedDM distributed;
  PetscCall(DMPlexGetPartitioner(plex_, &partitioner));
  // Debian links its 64-bit-index PETSc to a 32-bit PT-Scotch, which then crashes.
  if (sizeof(PetscInt) > sizeof(int)) PetscCall(PetscPartitionerSetType(partitioner, PETSCPARTITIONERSIMPLE));
  PetscCall(PetscPartitionerSetFromOptions(partitioner));
  PetscCall(DMPlexDistribute(plex_, 0, migration, distributed.Out()));
  if (distributed != nullptr) std::swap(*plex_.Out(), *distributed.Out());
  return 0;
}

PetscErrorCode ElementSpace::DefineFields() {
  for (const char *name : kFields) {
    OwnedFE element;
    PetscCall(PetscFECreateLagrange(PETSC_COMM_SELF, dim_, 1, PETSC_TRUE, 1, PETSC_DETERMINE, element.Out()));
    PetscCall(PetscObjectSetName(element.AsObject(), name));
    PetscCall(DMAddField(plex_, nullptr, element.AsObject()));
  }
  return DMCreateDS(plex_);
}

PetscErrorCode ElementSpace::ListNodes(const Numbering &number) {
  PetscSection global = nullptr;
  PetscInt first = 0;
  PetscInt end = 0;
  PetscCall(DMGetGlobalSection(plex_, &global));
  PetscCall(DMPlexGetDepthStratum(plex_, 0, &first, &end));
  for (PetscInt vertex = first; vertex < end; ++vertex) {
    PetscInt unknowns = 0;
    PetscCall(PetscSectionGetDof(global, vertex, &unknowns));
    if (unknowns <= 0) continue;  // Another rank owns it.
    numbers_.push_back(number(vertex));
    PetscCall(GetVertexPosition(plex_, vertex, &positions_.emplace_back()));
  }
  return 0;
}

PetscErrorCode ElementSpace::ListElements(const Numbering &number) {
  FarCorners far_corners;
  PetscCall(ShareFarCorners(mesh_, &far_corners));
  PetscSection local = nullptr;
  PetscInt cells = 0;
  PetscCall(DMGetLocalSection(plex_, &local));
  PetscCall(DMPlexGetHeightStratum(plex_, 0, nullptr, &cells));
  elements_.resize(cells);
  for (PetscInt cell = 0; cell < cells; ++cell) {
    PetscInt size = 0;
    PetscInt *closure = nullptr;  // Pairs of a point and its orientation, with the vertices last.
    std::array<Point, 4> corners{};
    PetscCall(DMPlexGetTransitiveClosure(plex_, cell, PETSC_TRUE, &size, &closure));
    for (PetscInt k = 0; k <= dim_; ++k) {
      const PetscInt vertex = closure[2 * (size - dim_ - 1 + k)];
      PetscCall(PetscSectionGetOffset(local, vertex, &elements_[cell].places[k]));
      PetscCall(GetVertexPosition(plex_, vertex, &corners[k]));
      const auto far = far_corners.find({number(cell), number(vertex)});
      if (far != far_corners.end()) corners[k] = far->second;
    }
    PetscCall(DMPlexRestoreTransitiveClosure(plex_, cell, PETSC_TRUE, &size, &closure));
    elements_[cell].geometry = MeasureSimplex(dim_, corners);
  }
  return 0;
}

PetscErrorCode ElementSpace::WriteVtk(const std::string &path, Vec state) const {
  PortableVector portable;
  std::vector<double> values;
  PetscCall(portable.Create(*this, state));
  PetscCall(portable.CopyFrom(state));
  PetscCall(portable.Collect(&values));
  return OnFirstRank([&] { return WriteVtu(path, mesh_, {kFields.begin(), kFields.end()}, values.data()); });
}

std::vector<double> ElementSpace::Place(const Samples &samples, const WantedFields &wanted) const {
  const std::vector<double> c = PlaceOnVertices(samples, wanted, mesh_.vertices, mesh_.listing);
  std::vector<double> state;
  for (const PetscInt vertex : mesh_.FirstVertices()) state.insert(state.end(), {c[vertex], 0});
  return state;
}

}  // namespace examples
