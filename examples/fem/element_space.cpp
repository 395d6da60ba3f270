#include "fem/element_space.hpp"

#include <petscdmplex.h>

#include "common/hash.hpp"
#include "common/portable_vector.hpp"
#include "common/program.hpp"
#include "fem/vtu.hpp"

namespace examples {
namespace {

constexpr PetscInt kMostSquaresAcross = 2000;
constexpr std::array kFields{"c", "mu"};

// Tells meshes apart in a checkpoint, whatever their files are called.
std::uint64_t Fingerprint(const Simplices &mesh) {
  std::uint64_t hash = 0;
  for (const PetscInt corner : mesh.corners) hash = Hash(hash, corner);
  for (const Point &vertex : mesh.vertices) {
    for (const PetscReal x : vertex) hash = Hash(hash, BitsOf(x));
  }
  return hash;
}

}  // namespace

PetscErrorCode ElementSpace::Create(Settings *settings) {
  std::string path;
  PetscInt across = 20;
  PetscCall(ReadPath("-mesh", "Gmsh file of triangles or tetrahedra, in place of the T", &path));
  PetscCall(ReadOption("-cells", "squares across the stem of the T", Range::kPositive, &across));
  REQUIRE(across <= kMostSquaresAcross, "-cells %" PetscInt_FMT " is more than one rank can mesh", across);
  PetscCall(OnFirstRank([&]() -> std::string {
    if (!path.empty()) return ReadGmsh(path, &mesh_);
    mesh_ = TriangulateT(across);
    return "";
  }));
  std::array<std::uint64_t, 3> summary{static_cast<std::uint64_t>(mesh_.dim),
                                       static_cast<std::uint64_t>(mesh_.Cells()), Fingerprint(mesh_)};
  PetscCallMPI(MPI_Bcast(summary.data(), summary.size(), MPI_UINT64_T, 0, PETSC_COMM_WORLD));
  const auto [dim, all_cells, fingerprint] = summary;
  dim_ = static_cast<PetscInt>(dim);
  (*settings)["-mesh"] = std::to_string(all_cells) + " cells " +
                         (path.empty() ? "on the T" : "of fingerprint " + std::to_string(fingerprint));

  OwnedSF migration;
  PetscCall(Distribute(migration.Out()));
  PetscCall(DefineFields());
  PetscCall(ListNodes(migration, static_cast<PetscInt>(all_cells)));
  return ListElements();
}

PetscErrorCode ElementSpace::Distribute(PetscSF *migration) {
  std::vector<PetscReal> coordinates;
  for (const Point &vertex : mesh_.vertices)
    coordinates.insert(coordinates.end(), vertex.begin(), vertex.end());
  PetscCall(DMPlexCreateFromCellListPetsc(PETSC_COMM_WORLD, dim_, mesh_.Cells(),
                                          static_cast<PetscInt>(mesh_.vertices.size()), dim_ + 1, PETSC_TRUE,
                                          mesh_.corners.data(), 3, coordinates.data(), plex_.Out()));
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

PetscErrorCode ElementSpace::ListNodes(PetscSF migration, PetscInt all_cells) {
  const PetscSFNode *origins =
      nullptr;  // Of each point, in the undivided mesh, where cells precede vertices.
  PetscSection global = nullptr;
  PetscInt first = 0;
  PetscInt end = 0;
  if (migration != nullptr) PetscCall(PetscSFGetGraph(migration, nullptr, nullptr, nullptr, &origins));
  PetscCall(DMGetGlobalSection(plex_, &global));
  PetscCall(DMPlexGetDepthStratum(plex_, 0, &first, &end));
  for (PetscInt vertex = first; vertex < end; ++vertex) {
    PetscInt unknowns = 0;
    PetscCall(PetscSectionGetDof(global, vertex, &unknowns));
    if (unknowns <= 0) continue;  // Another rank owns it.
    numbers_.push_back((origins != nullptr ? origins[vertex].index : vertex) - all_cells);
    PetscCall(GetVertexPosition(plex_, vertex, &positions_.emplace_back()));
  }
  return 0;
}

PetscErrorCode ElementSpace::ListElements() {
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
    }
    PetscCall(DMPlexRestoreTransitiveClosure(plex_, cell, PETSC_TRUE, &size, &closure));
    elements_[cell].geometry = MeasureSimplex(dim_, corners);
  }
  return 0;
}

PetscErrorCode ElementSpace::WriteVtk(const std::string &path, Vec state) const {
  PortableVector portable;
  OwnedScatter gather;
  OwnedVec whole;
  const PetscScalar *values = nullptr;
  PetscCall(portable.Create(*this, state));
  PetscCall(portable.CopyFrom(state));
  PetscCall(VecScatterCreateToZero(portable.values, gather.Out(), whole.Out()));
  PetscCall(VecScatterBegin(gather, portable.values, whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(gather, portable.values, whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGetArrayRead(whole, &values));
  PetscCall(OnFirstRank([&] { return WriteVtu(path, mesh_, {kFields.begin(), kFields.end()}, values); }));
  return VecRestoreArrayRead(whole, &values);
}

}  // namespace examples
