#include "layouts.hpp"

#include <petscdmcomposite.h>
#include <petscdmda.h>
#include <petscdmplex.h>
#include <petscdmstag.h>

#include <numeric>

namespace ffed::test {
namespace {

using OwnedDM = Owned<DM, DMDestroy>;

// It divides evenly, in pairs, among 1, 2 or 3 ranks.
constexpr PetscInt kEntries = 24;

OwnedDM Line(PetscInt points, PetscInt fields) {
  OwnedDM da;
  FFED_CALL(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, points, fields, 1, nullptr, da.Out()));
  FFED_CALL(DMSetUp(da));
  return da;
}

OwnedDM Mesh() {
  OwnedDM plex;
  Owned<PetscOptions, PetscOptionsDestroy> options;
  FFED_CALL(PetscOptionsCreate(options.Out()));
  FFED_CALL(PetscOptionsInsertString(
      options, "-dm_plex_simplex 0 -dm_plex_box_faces 3,2 -petscpartitioner_type simple"));
  FFED_CALL(PetscOptionsPush(options));
  FFED_CALL(DMCreate(PETSC_COMM_WORLD, plex.Out()));
  FFED_CALL(DMSetType(plex, DMPLEX));
  FFED_CALL(DMSetFromOptions(plex));
  FFED_CALL(PetscOptionsPop());
  const PetscInt components = 2;
  const std::array<PetscInt, 3> on_vertices{components, 0, 0};
  Owned<PetscSection, PetscSectionDestroy> section;
  FFED_CALL(DMSetNumFields(plex, 1));
  FFED_CALL(DMPlexCreateSection(plex, nullptr, &components, on_vertices.data(), 0, nullptr, nullptr, nullptr,
                                nullptr, section.Out()));
  FFED_CALL(DMCreateDS(plex));
  FFED_CALL(DMSetLocalSection(plex, section));
  return plex;
}

OwnedDM MakeDm(const std::string &kind) {
  OwnedDM dm;
  if (kind == "da") return Line(13, 2);
  if (kind == "plex") return Mesh();
  if (kind == "stag") {
    FFED_CALL(DMStagCreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, kEntries / 2, 1, 1, DMSTAG_STENCIL_BOX,
                             1, nullptr, dm.Out()));
    FFED_CALL(DMSetUp(dm));
  } else if (kind == "composite") {
    FFED_CALL(DMCompositeCreate(PETSC_COMM_WORLD, dm.Out()));
    for (int part = 0; part < 2; ++part) FFED_CALL(DMCompositeAddDM(dm, Line(kEntries / 2, 1)));
  }
  return dm;
}

OwnedVec MakeState(const std::string &kind) {
  OwnedVec state;
  const PetscInt local = kEntries / RankCount(PETSC_COMM_WORLD);
  if (kind == "ghosted") {
    const PetscInt ghost = (PetscGlobalRank + 1) * local % kEntries;
    FFED_CALL(VecCreateGhost(PETSC_COMM_WORLD, local, kEntries, 1, &ghost, state.Out()));
  } else if (kind == "nest") {
    OwnedVec first;
    FFED_CALL(VecCreateMPI(PETSC_COMM_WORLD, local / 2, kEntries / 2, first.Out()));
    const OwnedVec second = Duplicate(first);
    std::array<Vec, 2> parts{first, second};
    FFED_CALL(VecCreateNest(PETSC_COMM_WORLD, 2, nullptr, parts.data(), state.Out()));
  } else {
    FFED_CALL(VecCreateMPI(PETSC_COMM_WORLD, local, kEntries, state.Out()));
  }
  return state;
}

// 1 wherever the DM couples two entries.
Matrix Couplings(DM dm, Index size) {
  OwnedMat pattern;
  FFED_CALL(DMCreateMatrix(dm, pattern.Out()));
  Matrix couplings(size, size);
  PetscInt first = 0;
  PetscInt last = 0;
  FFED_CALL(MatGetOwnershipRange(pattern, &first, &last));
  for (PetscInt row = first; row < last; ++row) {
    PetscInt count = 0;
    const PetscInt *columns = nullptr;
    FFED_CALL(MatGetRow(pattern, row, &count, &columns, nullptr));
    for (PetscInt k = 0; k < count; ++k) couplings(row, columns[k]) = 1;
    FFED_CALL(MatRestoreRow(pattern, row, &count, &columns, nullptr));
  }
  SumOverRanks(PETSC_COMM_WORLD, couplings.Data(), size * size);
  return couplings;
}

bool IsGhosted(Vec v) {
  Vec local = nullptr;
  if (!HasType(v, VECMPI)) return false;
  FFED_CALL(VecGhostGetLocalForm(v, &local));
  const bool ghosted = local != nullptr;
  FFED_CALL(VecGhostRestoreLocalForm(v, &local));
  return ghosted;
}

}  // namespace

Layout::Layout(const std::string &kind) : dm(MakeDm(kind)) {
  if (dm) {
    FFED_CALL(DMCreateGlobalVector(dm, state.Out()));
  } else {
    state = MakeState(kind);
  }
  const Index size = GlobalSize(state);
  const Matrix couplings =
      dm ? Couplings(dm, size)
         : Matrix::Generate(size, size, [](Index i, Index j) { return std::abs(i - j) == 1 ? 1.0 : 0.0; });
  laplacian = Matrix::Generate(
      size, size, [&](Index i, Index j) { return i == j ? 0 : -couplings(i, j) * couplings(j, i); });
  laplacian = laplacian - Diagonal(laplacian * Matrix::Generate(size, 1, [](Index, Index) { return 1.0; }));
}

bool Layout::IsOwnKind(Vec v) const {
  const auto has_mapping = [](Vec vector) { return Fetch(VecGetLocalToGlobalMapping, vector) != nullptr; };
  const bool same_dm = !dm || Fetch(VecGetDM, v) == dm.Get();
  return HasType(v, Object(state.Get())->type_name) && same_dm && (has_mapping(v) || !has_mapping(state)) &&
         IsGhosted(v) == IsGhosted(state);
}

Storage::Storage(const Layout &layout, const std::string &type) : layout_(layout), type_(type) {
  const auto local = static_cast<PetscInt>(LocalSize(layout.state));
  const auto size = static_cast<PetscInt>(GlobalSize(layout.state));
  if (type == "shell") {
    matrix_ = MakeShell(layout.state, [this](Vec v, Vec product) {
      EXPECT_TRUE(layout_.IsOwnKind(v) && layout_.IsOwnKind(product));
      Scatter(values_ * Gather(v), product);
    });
  } else if (type == "nest") {
    CreateNest();
  } else if (type == "is") {
    CreateUnassembled();
  } else {
    FFED_CALL(MatCreate(PETSC_COMM_WORLD, matrix_.Out()));
    FFED_CALL(MatSetSizes(matrix_, local, local, size, size));
    FFED_CALL(MatSetBlockSize(matrix_, 2));
    FFED_CALL(MatSetType(matrix_, type.c_str()));
    FFED_CALL(MatSeqSELLSetPreallocation(matrix_, size, nullptr));
    FFED_CALL(MatMPISELLSetPreallocation(matrix_, local, nullptr, size - local, nullptr));
    FFED_CALL(MatSetUp(matrix_));
    if (layout.dm) FFED_CALL(MatSetDM(matrix_, layout.dm));
  }
  Set(layout.laplacian);
}

// Each rank gives the first half of its rows to the first part.
void Storage::CreateNest() {
  const Index local = LocalSize(layout_.state);
  const OwnedVec marks = MakeStack(layout_.state, 1);
  for (Index i = 0; i < local; ++i) Outputs{marks}[0][i] = i < local / 2 ? 0 : 1;
  const Matrix part_of = Gather(marks);
  for (Index i = 0; i < part_of.Rows(); ++i) parts_[static_cast<size_t>(part_of(i))].push_back(i);
  std::array<OwnedMat, 4> blocks;
  std::array<Mat, 4> handles{};
  const auto half = static_cast<PetscInt>(local / 2);
  for (size_t k = 0; k < blocks.size(); ++k) {
    FFED_CALL(MatCreateAIJ(PETSC_COMM_WORLD, half, half, PETSC_DETERMINE, PETSC_DETERMINE, 0, nullptr, 0,
                           nullptr, blocks[k].Out()));
    FFED_CALL(MatSetOption(blocks[k], MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    handles[k] = blocks[k];
  }
  FFED_CALL(MatCreateNest(PETSC_COMM_WORLD, 2, nullptr, 2, nullptr, handles.data(), matrix_.Out()));
}

// Every rank's subdomain is the whole, and holds that rank's rows.
void Storage::CreateUnassembled() {
  const auto local = static_cast<PetscInt>(LocalSize(layout_.state));
  const auto size = static_cast<PetscInt>(GlobalSize(layout_.state));
  std::vector<PetscInt> all(size);
  std::iota(all.begin(), all.end(), 0);
  Owned<ISLocalToGlobalMapping, ISLocalToGlobalMappingDestroy> mapping;
  FFED_CALL(
      ISLocalToGlobalMappingCreate(PETSC_COMM_WORLD, 1, size, all.data(), PETSC_COPY_VALUES, mapping.Out()));
  FFED_CALL(MatCreateIS(PETSC_COMM_WORLD, 1, local, local, size, size, mapping, mapping, matrix_.Out()));
  FFED_CALL(MatISSetPreallocation(matrix_, size, nullptr, size, nullptr));
}

void Storage::Set(const Matrix &values) {
  values_ = values;
  PetscInt first = 0;
  PetscInt last = 0;
  FFED_CALL(VecGetOwnershipRange(layout_.state, &first, &last));
  for (PetscInt k = 0; type_ == "nest" && k < 4; ++k) {
    Mat block = nullptr;
    FFED_CALL(MatNestGetSubMat(matrix_, k / 2, k % 2, &block));
    const auto half = static_cast<Index>(parts_[0].size());
    Fill(block, Matrix::Generate(half, half, [&](Index i, Index j) {
           return values(parts_[k / 2][i], parts_[k % 2][j]);
         }));
  }
  for (PetscInt i = first; type_ != "nest" && type_ != "shell" && i < last; ++i) {
    for (PetscInt j = type_ == "sbaij" ? i - i % 2 : 0; j < values.Columns(); ++j) {
      if (values(i, j) != 0) FFED_CALL(MatSetValue(matrix_, i, j, values(i, j), INSERT_VALUES));
    }
  }
  FFED_CALL(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
  FFED_CALL(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));
}

}  // namespace ffed::test
