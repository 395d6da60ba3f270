#include "common/grid.hpp"

#include <algorithm>
#include <limits>

#include "common/program.hpp"
#include "common/text.hpp"

namespace examples {
namespace {

constexpr PetscInt kDefaultCellsIn3D = 64;

template <class Value>
PetscErrorCode SpreadOverAxes(const char *name, PetscInt dim, std::vector<Value> *values) {
  if (values->size() == 1) values->resize(dim, Value(values->front()));
  REQUIRE(static_cast<PetscInt>(values->size()) == dim,
          "%s has %zu values, but the grid has %" PetscInt_FMT " dimension(s)", name, values->size(), dim);
  return 0;
}

template <class Number>
std::string FormatList(const std::vector<Number> &values) {
  std::vector<std::string> words;
  words.reserve(values.size());
  for (const Number value : values) words.push_back(FormatNumber(static_cast<double>(value)));
  return Join(words, ",");
}

}  // namespace

PetscErrorCode Grid::Create(const GridShape &defaults, const std::vector<std::string> &allowed_boundaries,
                            Settings *settings) {
  PetscCall(ReadShape(defaults, allowed_boundaries, settings));
  PetscCall(CreateDMDA());
  PetscCall(
      DMDAGetCorners(da_, first_.data(), &first_[1], &first_[2], owned_.data(), &owned_[1], &owned_[2]));
  return DMDAGetGhostCorners(da_, ghost_first_.data(), &ghost_first_[1], &ghost_first_[2], ghosted_.data(),
                             &ghosted_[1], &ghosted_[2]);
}

PetscErrorCode Grid::ReadShape(GridShape shape, const std::vector<std::string> &allowed_boundaries,
                               Settings *settings) {
  PetscCall(ReadOption("-dim", "dimensions: 1, 2 or 3", Range::kPositive, &dim_));
  REQUIRE(dim_ <= 3, "-dim must be 1, 2 or 3, not %" PetscInt_FMT, dim_);
  if (dim_ == 3) {  // A smaller box at the same resolution.
    shape.length = {shape.length[0] * kDefaultCellsIn3D / static_cast<PetscReal>(shape.cells[0])};
    shape.cells = {kDefaultCellsIn3D};
  }
  PetscCall(ReadOption("-cells", "cells along each axis", Range::kPositive, &shape.cells));
  PetscCall(ReadOption("-length", "length of each axis", Range::kPositive, &shape.length));
  PetscCall(ReadChoice("-boundary", "condition on each axis", allowed_boundaries, &shape.boundary));
  PetscCall(SpreadOverAxes("-cells", dim_, &shape.cells));
  PetscCall(SpreadOverAxes("-length", dim_, &shape.length));
  PetscCall(SpreadOverAxes("-boundary", dim_, &shape.boundary));
  (*settings)["-cells"] = FormatList(shape.cells);
  (*settings)["-length"] = FormatList(shape.length);
  (*settings)["-boundary"] = Join(shape.boundary, ",");

  double total = 1;
  for (PetscInt axis = 0; axis < dim_; ++axis) {
    cells_[axis] = shape.cells[axis];
    length_[axis] = shape.length[axis];
    total *= static_cast<double>(cells_[axis]);
    if (shape.boundary[axis] == "noflux") boundary_[axis] = Boundary::kNoFlux;
    if (shape.boundary[axis] == "dirichlet") boundary_[axis] = Boundary::kDirichlet;
  }
  REQUIRE(total < static_cast<double>(std::numeric_limits<PetscInt>::max()),
          "-cells gives %g cells, too many for this PETSc's %zu-bit indices", total, 8 * sizeof(PetscInt));
  return 0;
}

PetscErrorCode Grid::CreateDMDA() {
  const auto type = [this](PetscInt axis) {
    return axis < dim_ && boundary_[axis] == Boundary::kPeriodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE;
  };
  PetscCall(DMDACreate(PETSC_COMM_WORLD, da_.Out()));
  PetscCall(DMSetDimension(da_, dim_));
  PetscCall(DMDASetSizes(da_, cells_[0], cells_[1], cells_[2]));
  PetscCall(DMDASetBoundaryType(da_, type(0), type(1), type(2)));
  PetscCall(DMDASetDof(da_, 1));
  PetscCall(DMDASetStencilType(da_, DMDA_STENCIL_STAR));
  PetscCall(DMDASetStencilWidth(da_, 1));
  PetscCall(DMDASetInterpolationType(da_, DMDA_Q0));  // Cell-centred, for -pc_type mg.
  PetscCall(DMSetFromOptions(da_));
  const std::string failure = CaptureError([this] { return DMSetUp(da_); });
  REQUIRE(failure.empty(), "cannot divide -cells among the ranks: %s", failure.c_str());
  Index actual{};
  PetscCall(DMDAGetInfo(da_, nullptr, actual.data(), &actual[1], &actual[2], nullptr, nullptr, nullptr,
                        nullptr, nullptr, nullptr, nullptr, nullptr, nullptr));
  REQUIRE(actual == cells_, "set the size of the grid with -cells, not with -da_grid_x or -da_refine");
  return 0;
}

Grid::Index Grid::CellIndex(PetscInt node) const {
  return {first_[0] + node % owned_[0], first_[1] + node / owned_[0] % owned_[1],
          first_[2] + node / (owned_[0] * owned_[1])};
}

PetscInt Grid::NodeNumber(PetscInt node) const {
  const Index index = CellIndex(node);
  return index[0] + cells_[0] * (index[1] + cells_[1] * index[2]);
}

Point Grid::NodePosition(PetscInt node) const {
  const Index index = CellIndex(node);
  Point x{};
  for (PetscInt axis = 0; axis < dim_; ++axis) {
    x[axis] = (static_cast<PetscReal>(index[axis]) + 0.5) * Spacing(axis);
  }
  return x;
}

PetscErrorCode Grid::WriteVtk(const std::string &path, Vec state) const {
  Point low{};
  Point high{};
  for (PetscInt axis = 0; axis < dim_; ++axis) {
    // On a periodic axis, PETSc's upper end is the image of the first point.
    low[axis] = Spacing(axis) / 2;
    high[axis] = length_[axis] + (boundary_[axis] == Boundary::kPeriodic ? low[axis] : -low[axis]);
  }
  PetscCall(DMDASetUniformCoordinates(da_, low[0], high[0], low[1], high[1], low[2], high[2]));
  OwnedViewer viewer;
  PetscCall(PetscViewerVTKOpen(PETSC_COMM_WORLD, path.c_str(), FILE_MODE_WRITE, viewer.Out()));
  PetscCall(VecView(state, viewer));
  return PetscViewerDestroy(viewer.Out());  // This is what writes the file.
}

PetscReal Grid::CellVolume() const {
  PetscReal volume = 1;
  for (PetscInt axis = 0; axis < dim_; ++axis) volume *= Spacing(axis);
  return volume;
}

bool Grid::HasDirichletWall() const {
  return std::find(boundary_.begin(), boundary_.end(), Boundary::kDirichlet) != boundary_.end();
}

PetscErrorCode Grid::CreateScaledIdentity(PetscReal factor, Mat *matrix) const {
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, OwnedCells(), OwnedCells(), PETSC_DETERMINE, PETSC_DETERMINE, 1,
                         nullptr, 0, nullptr, matrix));
  OwnedVec diagonal;
  PetscCall(DMCreateGlobalVector(da_, diagonal.Out()));
  PetscCall(VecSet(diagonal, factor));
  return MatDiagonalSet(*matrix, diagonal, INSERT_VALUES);
}

PetscErrorCode Grid::CreateLaplacian(PetscReal coefficient, Mat *matrix) const {
  PetscCall(DMCreateMatrix(da_, matrix));
  return FillDiffusion([coefficient](PetscInt, PetscInt) { return coefficient; }, *matrix);
}

}  // namespace examples
