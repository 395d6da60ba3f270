#include "common/grid.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/memory.hpp"
#include "common/program.hpp"
#include "common/text.hpp"
#include "common/vtr.hpp"
#include "input/placement.hpp"

namespace examples {
namespace {

constexpr PetscInt kDefaultCellsIn3D = 64;

// The least memory that an unknown was measured to take: under ffed as it comes, under the leanest of its
// options, and under the leanest of PETSc's types. They are floors, so that no run that would fit is refused.
constexpr double kBytesByDefault = 480;
constexpr double kBytesWithOptions = 200;
constexpr double kBytesUnderOtherTypes = 100;

PetscErrorCode LeastBytesPerUnknown(double *bytes) {
  char *listed = nullptr;
  PetscCall(PetscOptionsGetAll(nullptr, &listed));
  const std::string options = std::string(listed) + " ";
  PetscCall(PetscFree(listed));
  const auto has = [&options](const char *start) { return options.find(start) != std::string::npos; };
  const bool may_be_leaner =
      has("-ts_ffed_") || has("-ts_adapt_type") || has("-temperature") || has("-ts_max_time 0 ");
  *bytes = may_be_leaner ? kBytesWithOptions : kBytesByDefault;
  if (has("-ts_type ") && !has("-ts_type ffed ")) *bytes = kBytesUnderOtherTypes;
  return 0;
}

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
  fields_ = defaults.fields;
  components_ = std::max<PetscInt>(1, static_cast<PetscInt>(fields_.size()));
  PetscCall(ReadShape(defaults, allowed_boundaries, settings));
  PetscCall(CheckSize());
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
  PetscCall(ReadChoice("-laplacian", "second differences, or transforms", {"stencil", "spectral"},
                       &shape.laplacian));
  if (shape.laplacian == "spectral") laplacian_ = TS_FFED_LAPLACIAN_SPECTRAL;
  (*settings)["-laplacian"] = shape.laplacian;
  PetscCall(SpreadOverAxes("-cells", dim_, &shape.cells));
  PetscCall(SpreadOverAxes("-length", dim_, &shape.length));
  PetscCall(SpreadOverAxes("-boundary", dim_, &shape.boundary));
  (*settings)["-cells"] = FormatList(shape.cells);
  (*settings)["-length"] = FormatList(shape.length);
  (*settings)["-boundary"] = Join(shape.boundary, ",");

  for (PetscInt axis = 0; axis < dim_; ++axis) {
    cells_[axis] = shape.cells[axis];
    length_[axis] = shape.length[axis];
    if (shape.boundary[axis] == "noflux") boundary_[axis] = Boundary::kNoFlux;
    if (shape.boundary[axis] == "dirichlet") boundary_[axis] = Boundary::kDirichlet;
  }
  return 0;
}

PetscErrorCode Grid::CheckSize() const {
  double total = 1;
  for (const PetscInt cells : cells_) total *= static_cast<double>(cells);
  const double unknowns = total * static_cast<double>(components_);
  double bytes = 0;
  PetscCall(LeastBytesPerUnknown(&bytes));
  PetscCall(RequireMemory(unknowns * bytes, "-cells gives " + FormatNumber(total) + " cells"));
  REQUIRE(unknowns < static_cast<double>(std::numeric_limits<PetscInt>::max()),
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
  PetscCall(DMDASetDof(da_, components_));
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
  for (size_t k = 0; k < fields_.size(); ++k)
    PetscCall(DMDASetFieldName(da_, static_cast<PetscInt>(k), fields_[k].c_str()));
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
  std::array<std::vector<double>, 3> centres;
  for (PetscInt axis = 0; axis < 3; ++axis) {
    for (PetscInt k = 0; k < cells_[axis]; ++k)
      centres[axis].push_back((static_cast<PetscReal>(k) + 0.5) * Spacing(axis));
  }
  const char *name = nullptr;
  PortableVector portable;
  PetscCall(PetscObjectGetName(reinterpret_cast<PetscObject>(state), &name));
  PetscCall(portable.Create(*this, state));
  PetscCall(portable.CopyFrom(state));
  return WriteVtr(path, centres, components_ > 1 ? fields_ : std::vector<std::string>{name}, portable);
}

std::vector<double> Grid::Place(const Samples &samples, const WantedFields &wanted) const {
  return PlaceOnGrid(samples, wanted, {cells_.begin(), cells_.begin() + dim_});
}

PetscReal Grid::CellVolume() const {
  PetscReal volume = 1;
  for (PetscInt axis = 0; axis < dim_; ++axis) volume *= Spacing(axis);
  return volume;
}

TSFFEDBox Grid::Box() const {
  TSFFEDBox box{};
  for (PetscInt axis = 0; axis < dim_; ++axis) {
    box.length[axis] = length_[axis];
    box.wall[axis] = HasDirichletWalls(axis) ? TS_FFED_WALL_DIRICHLET : TS_FFED_WALL_NOFLUX;
  }
  return box;
}

PetscErrorCode Grid::CreateOperator(const Symbol &symbol, Mat *matrix) const {
  auto at_wave = [&](PetscInt field, const PetscReal *k) {
    PetscReal k_squared = 0;
    for (PetscInt axis = 0; axis < dim_; ++axis)
      k_squared +=
          std::pow(IsSpectral() ? k[axis] : 2 * std::sin(k[axis] * Spacing(axis) / 2) / Spacing(axis), 2);
    return symbol(field, k_squared);
  };
  const auto callback = [](PetscInt field, const PetscReal *k, PetscReal *value,
                           void *ctx) -> PetscErrorCode {
    *value = (*static_cast<decltype(at_wave) *>(ctx))(field, k);
    return 0;
  };
  const TSFFEDBox box = Box();
  return RequireSuccess([&] { return TSFFEDCreateSymbolMatrix(da_, &box, callback, &at_wave, matrix); });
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
  if (IsSpectral())
    return CreateOperator([coefficient](PetscInt, PetscReal k_squared) { return coefficient * k_squared; },
                          matrix);
  PetscCall(DMCreateMatrix(da_, matrix));
  return FillDiffusion([coefficient](PetscInt, PetscInt) { return coefficient; }, *matrix);
}

}  // namespace examples
