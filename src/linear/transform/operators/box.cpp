#include "linear/transform/operators/box.hpp"

#include <petscdmda.h>

#include "linear/transform/operators/symbol_matrix.hpp"
#include "support/matrices.hpp"

namespace ffed {
namespace {

GridShape CheckedShape(DM da) {
  FFED_REQUIRE(da && HasType(da, DMDA), da ? Comm(da) : PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
               "A box needs a DMDA, not a DM of type %s", TypeName(da));
  return ShapeOfDmda(da);
}

// With room for a star where a field diffuses, and otherwise for the diagonal alone.
OwnedMat AllocateStencils(const GridShape &grid, const std::vector<FieldOperator> &fields) {
  const auto local = static_cast<PetscInt>(grid.LocalEntries());
  const auto remote = static_cast<PetscInt>(grid.Points()) * static_cast<PetscInt>(grid.fields) - local;
  std::vector<PetscInt> own(local);
  std::vector<PetscInt> others(local);
  for (PetscInt row = 0; row < local; ++row) {
    const PetscInt neighbours = fields[row % grid.fields].diffusion != 0 ? 2 * grid.dimension : 0;
    own[row] = std::min(neighbours + 1, local);
    others[row] = std::min(neighbours, remote);
  }
  OwnedMat matrix;
  FFED_CALL(MatCreateAIJ(Comm(grid.dm), local, local, PETSC_DETERMINE, PETSC_DETERMINE, 0, own.data(), 0,
                         others.data(), matrix.Out()));
  ISLocalToGlobalMapping mapping = Fetch(DMGetLocalToGlobalMapping, grid.dm);
  FFED_CALL(MatSetLocalToGlobalMapping(matrix, mapping, mapping));
  return matrix;
}

OwnedMat CreateStencils(const Box &box, const std::vector<FieldOperator> &fields) {
  const GridShape &grid = box.grid;
  FFED_REQUIRE(grid.stencil_width >= 1, Comm(grid.dm), PETSC_ERR_ARG_WRONG,
               "The stencil Laplacian needs a DMDA whose stencil width is at least 1");
  OwnedMat matrix = AllocateStencils(grid, fields);
  std::array<PetscInt, 3> first{};
  std::array<PetscInt, 3> count{};
  FFED_CALL(
      DMDAGetGhostCorners(grid.dm, first.data(), &first[1], &first[2], count.data(), &count[1], &count[2]));
  const GridShape::Point strides{grid.fields, grid.fields * count[0], grid.fields * count[0] * count[1]};
  grid.ForEachPoint([&](const GridShape::Point &point, Index /*entry*/) {
    Index at = 0;
    for (int axis = 0; axis < grid.dimension; ++axis) at += (point[axis] - first[axis]) * strides[axis];
    for (Index field = 0; field < grid.fields; ++field) {
      std::array<PetscInt, 7> columns{static_cast<PetscInt>(at + field)};
      std::array<double, 7> values{fields[field].identity};
      PetscInt entries = 1;
      for (int face = 0; fields[field].diffusion != 0 && face < 2 * grid.dimension; ++face) {
        const int axis = face / 2;
        const Index side = face % 2 == 0 ? -1 : 1;
        const double weight = fields[field].diffusion / (box.spacing[axis] * box.spacing[axis]);
        if (grid.periodic[axis] || (point[axis] + side >= 0 && point[axis] + side < grid.size[axis])) {
          values[0] += weight;
          values[entries] = -weight;
          columns[entries++] = static_cast<PetscInt>(at + field + side * strides[axis]);
        } else if (box.kinds[axis] == AxisKind::kDirichlet) {
          values[0] += 2 * weight;
        }
      }
      FFED_CALL(
          MatSetValuesLocal(matrix, 1, columns.data(), entries, columns.data(), values.data(), ADD_VALUES));
    }
  });
  FinishAssembly(matrix);
  return matrix;
}

}  // namespace

Box::Box(DM da, const TSFFEDBox *given) : grid(CheckedShape(da)) {
  FFED_REQUIRE(given, Comm(da), PETSC_ERR_ARG_NULL, "The box is null");
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const double length = given->length[axis];
    FFED_REQUIRE(length > 0 && std::isfinite(length), Comm(da), PETSC_ERR_ARG_OUTOFRANGE,
                 "The length of the box along %c must be positive and finite, not %g", "xyz"[axis], length);
    spacing[axis] = length / static_cast<double>(grid.size[axis]);
    if (grid.periodic[axis]) {
      kinds.push_back(AxisKind::kPeriodic);
      continue;
    }
    const auto wall = static_cast<int>(given->wall[axis]);
    FFED_REQUIRE(wall == TS_FFED_WALL_NOFLUX || wall == TS_FFED_WALL_DIRICHLET, Comm(da),
                 PETSC_ERR_ARG_OUTOFRANGE, "The wall of the box along %c must be a TSFFEDWall, not %d",
                 "xyz"[axis], wall);
    kinds.push_back(wall == TS_FFED_WALL_NOFLUX ? AxisKind::kNoFlux : AxisKind::kDirichlet);
  }
}

bool Box::IsPeriodic() const {
  return std::count(kinds.begin(), kinds.end(), AxisKind::kPeriodic) == grid.dimension;
}

Box Box::Closed() const {
  Box closed = *this;
  std::replace(closed.kinds.begin(), closed.kinds.end(), AxisKind::kDirichlet, AxisKind::kNoFlux);
  return closed;
}

OwnedMat CreateFieldOperator(const Box &box, TSFFEDLaplacian laplacian,
                             const std::vector<FieldOperator> &fields) {
  if (laplacian == TS_FFED_LAPLACIAN_STENCIL) return CreateStencils(box, fields);
  return CreateSymbolMatrix(box, [&](Index field, const WaveVector &k) {
    return fields[field].identity + fields[field].diffusion * (k[0] * k[0] + k[1] * k[1] + k[2] * k[2]);
  });
}

}  // namespace ffed
