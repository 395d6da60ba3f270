#include "fem/simplices.hpp"

#include <petscdmplex.h>

#include <cmath>
#include <map>

#include "common/files.hpp"
#include "common/program.hpp"

namespace examples {
namespace {

// Without interpolation, a cell's cone is its vertices.
PetscErrorCode CopyCells(DM plex, Simplices *mesh) {
  PetscInt cells = 0;
  PetscCall(DMGetDimension(plex, &mesh->dim));
  PetscCall(DMPlexGetHeightStratum(plex, 0, nullptr, &cells));
  PetscCheck(mesh->dim >= 2 && cells > 0, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "it has no triangles or tetrahedra; is a Physical Surface or Volume missing?");
  std::map<PetscInt, PetscInt> numbers;  // Of the vertices that cells use.
  for (PetscInt cell = 0; cell < cells; ++cell) {
    PetscInt size = 0;
    const PetscInt *cone = nullptr;
    PetscCall(DMPlexGetConeSize(plex, cell, &size));
    PetscCall(DMPlexGetCone(plex, cell, &cone));
    PetscCheck(size == mesh->dim + 1, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
               "a cell has %" PetscInt_FMT " corners, and only triangles and tetrahedra are supported", size);
    for (PetscInt k = 0; k < size; ++k) {
      mesh->corners.push_back(numbers.emplace(cone[k], numbers.size()).first->second);
    }
  }
  mesh->vertices.resize(numbers.size());
  for (const auto &[point, number] : numbers)
    PetscCall(GetVertexPosition(plex, point, &mesh->vertices[number]));
  return 0;
}

PetscErrorCode CheckVolumes(const Simplices &mesh) {
  for (PetscInt cell = 0; cell < mesh.Cells(); ++cell) {
    std::array<Point, 4> corners{};
    for (PetscInt k = 0; k <= mesh.dim; ++k)
      corners[k] = mesh.vertices[mesh.corners[cell * (mesh.dim + 1) + k]];
    PetscCheck(MeasureSimplex(mesh.dim, corners).volume > 0, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
               "the cell at (%g, %g, %g) has no volume", corners[0][0], corners[0][1], corners[0][2]);
  }
  return 0;
}

PetscErrorCode LoadGmsh(const std::string &path, Simplices *mesh) {
  // PETSc would otherwise flatten a surface, and store curved or periodic coordinates by cell.
  PetscCall(PetscOptionsSetValue(nullptr, "-dm_plex_gmsh_spacedim", "3"));
  PetscCall(PetscOptionsSetValue(nullptr, "-dm_plex_gmsh_highorder", "false"));
  PetscCall(PetscOptionsSetValue(nullptr, "-dm_plex_gmsh_periodic", "false"));
  OwnedDM plex;
  PetscCall(DMPlexCreateGmshFromFile(PETSC_COMM_SELF, path.c_str(), PETSC_FALSE, plex.Out()));
  PetscCall(CopyCells(plex, mesh));
  return CheckVolumes(*mesh);
}

}  // namespace

Simplices TriangulateT(PetscInt across) {
  Simplices mesh;
  const PetscReal spacing = kTThickness / static_cast<PetscReal>(across);
  std::map<std::pair<PetscInt, PetscInt>, PetscInt> numbers;
  const auto vertex = [&](PetscInt i, PetscInt j) {
    const auto [entry, is_new] = numbers.emplace(std::pair(i, j), numbers.size());
    if (is_new)
      mesh.vertices.push_back({static_cast<PetscReal>(i) * spacing, static_cast<PetscReal>(j) * spacing, 0});
    return entry->second;
  };
  for (PetscInt j = 0; j < 6 * across; ++j) {
    const PetscInt overhang = j < 5 * across ? 0 : 2 * across;
    for (PetscInt i = -overhang; i < across + overhang; ++i) {
      mesh.corners.insert(mesh.corners.end(), {vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1),  //
                                               vertex(i, j), vertex(i + 1, j + 1), vertex(i, j + 1)});
    }
  }
  return mesh;
}

std::string ReadGmsh(const std::string &path, Simplices *mesh) {
  if (std::string complaint = CheckReadable("-mesh", path); !complaint.empty()) return complaint;
  const std::string failure = CaptureError([&] { return LoadGmsh(path, mesh); });
  return failure.empty() ? "" : "-mesh '" + path + "' is not a usable Gmsh file: " + failure;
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

// With G the Gram matrix of the edges from corner 0, grad phi_i . grad phi_j is G^-1 for i, j > 0.
SimplexGeometry MeasureSimplex(PetscInt dim, const std::array<Point, 4> &corners) {
  std::array<Point, 3> gram{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};
  for (PetscInt i = 0; i < dim; ++i) {
    for (PetscInt j = 0; j < dim; ++j) {
      gram[i][j] = 0;
      for (int x = 0; x < 3; ++x)
        gram[i][j] += (corners[i + 1][x] - corners[0][x]) * (corners[j + 1][x] - corners[0][x]);
    }
  }
  const auto cofactor = [&gram](PetscInt i, PetscInt j) {
    return gram[(i + 1) % 3][(j + 1) % 3] * gram[(i + 2) % 3][(j + 2) % 3] -
           gram[(i + 1) % 3][(j + 2) % 3] * gram[(i + 2) % 3][(j + 1) % 3];
  };
  const PetscReal determinant =
      gram[0][0] * cofactor(0, 0) + gram[0][1] * cofactor(0, 1) + gram[0][2] * cofactor(0, 2);
  SimplexGeometry geometry;
  geometry.volume = std::sqrt(determinant) / std::tgamma(dim + 1);
  for (PetscInt i = 1; i <= dim; ++i) {
    for (PetscInt j = 1; j <= dim; ++j) {
      const PetscReal entry = geometry.volume * cofactor(i - 1, j - 1) / determinant;
      geometry.stiffness[i * (dim + 1) + j] = entry;
      // The basis functions sum to one, so every row and column sums to zero.
      geometry.stiffness[i * (dim + 1)] -= entry;
      geometry.stiffness[j] -= entry;
      geometry.stiffness[0] += entry;
    }
  }
  return geometry;
}

}  // namespace examples
