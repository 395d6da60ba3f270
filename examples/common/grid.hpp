// A uniform cell-centred grid on a DMDA in 1, 2 or 3 dimensions, and its Laplacian.
#pragma once

#include <ffed/ffed.h>
#include <petscdmda.h>

#include "common/options.hpp"
#include "common/space.hpp"

namespace examples {

struct GridShape {
  // One value for all axes, or one for each.
  std::vector<PetscInt> cells;
  std::vector<PetscReal> length;
  std::vector<std::string> boundary{"periodic"};
  std::string laplacian = "stencil";
  // The names of the fields in a cell, if there are several.
  std::vector<std::string> fields{};
};

class Grid : public Space {
 public:
  // defaults is a two-dimensional shape, which the options override.
  PetscErrorCode Create(const GridShape &defaults, const std::vector<std::string> &allowed_boundaries,
                        Settings *settings);

  [[nodiscard]] DM Mesh() const override { return da_; }
  [[nodiscard]] PetscInt Components() const override { return components_; }
  [[nodiscard]] PetscInt NodeNumber(PetscInt node) const override;
  [[nodiscard]] Point NodePosition(PetscInt node) const override;
  [[nodiscard]] const char *VtkExtension() const override { return ".vtr"; }
  PetscErrorCode WriteVtk(const std::string &path, Vec state) const override;
  [[nodiscard]] std::vector<std::string> StartFields() const override { return fields_; }
  [[nodiscard]] std::vector<double> Place(const Samples &samples, const WantedFields &wanted) const override;

  [[nodiscard]] PetscInt Dimension() const { return dim_; }
  [[nodiscard]] PetscInt OwnedCells() const { return owned_[0] * owned_[1] * owned_[2]; }
  [[nodiscard]] PetscReal Length(PetscInt axis) const { return length_[axis]; }
  [[nodiscard]] PetscReal CellVolume() const;
  [[nodiscard]] bool HasDirichletWalls(PetscInt axis) const {
    return boundary_[axis] == Boundary::kDirichlet;
  }
  [[nodiscard]] bool IsSpectral() const { return laplacian_ == TS_FFED_LAPLACIAN_SPECTRAL; }
  [[nodiscard]] TSFFEDLaplacian Laplacian() const { return laplacian_; }
  [[nodiscard]] TSFFEDBox Box() const;

  // An operator that is a function of the field and of the eigenvalue of -Laplacian.
  using Symbol = std::function<PetscReal(PetscInt field, PetscReal k_squared)>;
  PetscErrorCode CreateOperator(const Symbol &symbol, Mat *matrix) const;

  // The rest is for a single field.
  PetscErrorCode CreateScaledIdentity(PetscReal factor, Mat *matrix) const;
  // The matrix of -coefficient * Laplacian, with the value 0 on Dirichlet walls.
  PetscErrorCode CreateLaplacian(PetscReal coefficient, Mat *matrix) const;
  // Refills such a matrix, of the stencil, for -div(coefficient grad). A face's coefficient depends on the
  // two cells that share it, given by their places in a local (ghosted) vector.
  template <class Coefficient>
  PetscErrorCode FillDiffusion(Coefficient coefficient, Mat matrix) const;

  // One face of an owned cell.
  struct Face {
    PetscInt axis;
    PetscInt side;       // 0 towards lower coordinates, 1 towards higher.
    PetscInt neighbour;  // The cell across it, in a local vector; kWall if there is none.
    PetscReal weight;    // Of the difference across it: 1/h^2, but 0 or 2/h^2 on a wall.
  };
  static constexpr PetscInt kWall = -1;
  using Faces = std::array<Face, 6>;
  // Calls visit(node, cell, faces) for each owned cell: its place in a global and in a local vector,
  // and its 2 * Dimension() faces.
  template <class Visit>
  PetscErrorCode ForEachCell(Visit visit) const;

 private:
  using Index = std::array<PetscInt, 3>;
  enum class Boundary { kPeriodic, kNoFlux, kDirichlet };

  PetscErrorCode ReadShape(GridShape shape, const std::vector<std::string> &allowed_boundaries,
                           Settings *settings);
  PetscErrorCode CheckSize() const;
  PetscErrorCode CreateDMDA();
  [[nodiscard]] Index CellIndex(PetscInt node) const;
  [[nodiscard]] PetscReal Spacing(PetscInt axis) const {
    return length_[axis] / static_cast<PetscReal>(cells_[axis]);
  }

  OwnedDM da_;
  PetscInt dim_ = 2;
  std::vector<std::string> fields_;
  PetscInt components_ = 1;
  TSFFEDLaplacian laplacian_ = TS_FFED_LAPLACIAN_STENCIL;
  Index cells_{1, 1, 1};
  Point length_{};
  std::array<Boundary, 3> boundary_{};
  Index first_{}, owned_{}, ghost_first_{}, ghosted_{};
};

template <class Visit>
PetscErrorCode Grid::ForEachCell(Visit visit) const {
  const Index stride{1, ghosted_[0], ghosted_[0] * ghosted_[1]};
  Point weight{};
  for (PetscInt axis = 0; axis < dim_; ++axis) weight[axis] = 1 / (Spacing(axis) * Spacing(axis));
  Faces faces{};
  Index index = first_;
  for (PetscInt node = 0; node < OwnedCells(); ++node) {
    PetscInt cell = 0;
    for (PetscInt axis = 0; axis < dim_; ++axis) cell += (index[axis] - ghost_first_[axis]) * stride[axis];
    for (PetscInt axis = 0; axis < dim_; ++axis) {
      faces[2 * axis] = {axis, 0, cell - stride[axis], weight[axis]};
      faces[2 * axis + 1] = {axis, 1, cell + stride[axis], weight[axis]};
      if (boundary_[axis] == Boundary::kPeriodic) continue;
      // A Dirichlet wall is half a cell away.
      const PetscReal wall_weight = boundary_[axis] == Boundary::kDirichlet ? 2 * weight[axis] : 0;
      if (index[axis] == 0) faces[2 * axis] = {axis, 0, kWall, wall_weight};
      if (index[axis] == cells_[axis] - 1) faces[2 * axis + 1] = {axis, 1, kWall, wall_weight};
    }
    PetscCall(visit(node, cell, faces));
    for (PetscInt axis = 0; axis < dim_ && ++index[axis] == first_[axis] + owned_[axis]; ++axis) {
      index[axis] = first_[axis];
    }
  }
  return 0;
}

template <class Coefficient>
PetscErrorCode Grid::FillDiffusion(Coefficient coefficient, Mat matrix) const {
  PetscCall(MatZeroEntries(matrix));
  PetscCall(ForEachCell([&](PetscInt /*node*/, PetscInt cell, const Faces &faces) {
    std::array<PetscInt, 7> columns{cell};
    std::array<PetscScalar, 7> values{};
    for (PetscInt f = 0; f < 2 * dim_; ++f) {
      const PetscInt neighbour = faces[f].neighbour;
      const PetscScalar coupling = faces[f].weight * coefficient(cell, neighbour == kWall ? cell : neighbour);
      values[0] += coupling;
      columns[f + 1] = neighbour;  // PETSc ignores a negative column.
      values[f + 1] = -coupling;
    }
    return MatSetValuesLocal(matrix, 1, &cell, 2 * dim_ + 1, columns.data(), values.data(), ADD_VALUES);
  }));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

}  // namespace examples
