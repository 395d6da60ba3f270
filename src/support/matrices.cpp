#include "support/matrices.hpp"

#include <petsc/private/matimpl.h>

namespace ffed {
namespace {

PetscErrorCode ApplyShell(Mat shell, Vec v, Vec product) {
  return Guard([&] {
    LinearMap *apply = nullptr;
    FFED_CALL(MatShellGetContext(shell, &apply));
    (*apply)(v, product);
  });
}

PetscErrorCode CreateShellVectors(Mat shell, Vec *right, Vec *left) {
  return Guard([&] {
    Vec model = *Attached<OwnedVec>(Object(shell), "ffed_model");
    if (right) *right = Duplicate(model).Release();
    if (left) *left = Duplicate(model).Release();
  });
}

void AllowFill(Mat matrix) {
  if (!HasBaseType(matrix, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, MATSEQSBAIJ, MATMPISBAIJ)) return;
  FFED_CALL(MatSetOption(matrix, MAT_NEW_NONZERO_LOCATIONS, PETSC_TRUE));
  if (IsAij(matrix)) FFED_CALL(MatSetOption(matrix, MAT_IGNORE_ZERO_ENTRIES, PETSC_FALSE));
}

// MatConvert() would only duplicate a subclass of AIJ, and some of those cannot be duplicated or edited.
OwnedMat CopyAsPlainAij(Mat source) {
  const auto [first, last] = Fetch(MatGetOwnershipRange, source);
  std::vector<PetscInt> starts{0};
  std::vector<PetscInt> columns;
  std::vector<double> values;
  for (PetscInt i = first; i < last; ++i) {
    const MatrixRow row(source, i);
    columns.insert(columns.end(), row.columns, row.columns + row.count);
    values.insert(values.end(), row.values, row.values + row.count);
    starts.push_back(starts.back() + row.count);
  }
  OwnedMat copy;
  FFED_CALL(MatCreate(Comm(source), copy.Out()));
  FFED_CALL(MatSetSizes(copy, last - first, last - first, PETSC_DETERMINE, PETSC_DETERMINE));
  FFED_CALL(MatSetBlockSizesFromMats(copy, source, source));
  FFED_CALL(MatSetType(copy, HasBaseType(source, MATSEQAIJ) ? MATSEQAIJ : MATMPIAIJ));
  FFED_CALL(MatSeqAIJSetPreallocationCSR(copy, starts.data(), columns.data(), values.data()));
  FFED_CALL(MatMPIAIJSetPreallocationCSR(copy, starts.data(), columns.data(), values.data()));
  return copy;
}

OwnedMat EditableCopy(Mat source) {
  OwnedMat copy;
  if (IsAij(source) && !HasAnyType(source, MATSEQAIJ, MATMPIAIJ)) {
    copy = CopyAsPlainAij(source);
  } else {
    FFED_CALL(MatDuplicate(source, MAT_COPY_VALUES, copy.Out()));
  }
  // A duplicate of SBAIJ falls back on the product for any block size, which is slower and breaks a VecNest.
  if (HasAnyType(source, MATSEQSBAIJ, MATMPISBAIJ))
    Fetch(MatGetDiagonalBlock, copy.Get())->ops->mult = Fetch(MatGetDiagonalBlock, source)->ops->mult;
  AllowFill(copy);
  return copy;
}

OwnedMat MakeIdentity(Vec model) {
  OwnedMat identity = MakeAij(model, 1);
  const PetscInt first = FirstRow(model);
  for (PetscInt row = first; row < first + LocalSize(model); ++row)
    FFED_CALL(MatSetValue(identity, row, row, 1, INSERT_VALUES));
  FinishAssembly(identity);
  return identity;
}

}  // namespace

Revision PatternOf(Mat matrix) {
  Revision pattern = RevisionOf(Object(matrix));
  FFED_CALL(MatGetNonzeroState(matrix, &pattern.second));
  return pattern;
}

OwnedMat MakeAij(Vec model, Index own_columns, Index other_columns) {
  OwnedMat matrix;
  const auto size = static_cast<PetscInt>(LocalSize(model));
  FFED_CALL(MatCreateAIJ(Comm(model), size, size, PETSC_DETERMINE, PETSC_DETERMINE,
                         static_cast<PetscInt>(own_columns), nullptr, static_cast<PetscInt>(other_columns),
                         nullptr, matrix.Out()));
  return matrix;
}

void FinishAssembly(Mat matrix) {
  FFED_CALL(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  FFED_CALL(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

OwnedMat MakeShell(Vec model, LinearMap apply) {
  OwnedMat shell;
  const auto local = static_cast<PetscInt>(LocalSize(model));
  const auto global = static_cast<PetscInt>(GlobalSize(model));
  FFED_CALL(MatCreateShell(Comm(model), local, local, global, global, nullptr, shell.Out()));
  FFED_CALL(
      MatShellSetContext(shell, &Attach<LinearMap>(Object(shell.Get()), "ffed_action", std::move(apply))));
  FFED_CALL(compat::MatShellSet(shell, MATOP_MULT, ApplyShell));
  Attach<OwnedVec>(Object(shell.Get()), "ffed_model", OwnedVec::Share(model));
  FFED_CALL(compat::MatShellSet(shell, MATOP_CREATE_VECS, CreateShellVectors));
  return shell;
}

double Asymmetry(const LinearMap &apply, unsigned seed, Workspace &workspace) {
  const auto [u, v, product] = Scratches<3>(workspace);
  FillNoise(u, seed);
  FillNoise(v, seed + 1);
  apply(u, product);
  const double forward = Dot(v, product);
  apply(v, product);
  const double difference = std::abs(forward - Dot(u, product));
  return difference == 0 ? 0 : difference / Norm(product);
}

bool HasEntries(Mat matrix) {
  return HasBaseType(matrix, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, MATSEQSBAIJ, MATMPISBAIJ,
                     MATSEQDENSE, MATMPIDENSE, MATSEQSELL, MATMPISELL);
}

double Nonzeros(Mat matrix, MatInfoType scope) {
  MatInfo info;
  FFED_CALL(MatGetInfo(matrix, scope, &info));
  return info.nz_used;
}

bool IsAij(Mat matrix) { return HasBaseType(matrix, MATSEQAIJ, MATMPIAIJ); }

OwnedMat AsAij(Mat matrix) {
  if (IsAij(matrix)) return OwnedMat::Share(matrix);
  OwnedMat converted;
  FFED_CALL(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, converted.Out()));
  return converted;
}

Mat MatrixCopy::Update(Mat source) {
  const OwnedMat readable =
      HasBaseType(source, MATSEQSELL, MATMPISELL) ? AsAij(source) : OwnedMat::Share(source);
  const bool same = copy_ && patterns_ == std::vector{PatternOf(source), PatternOf(copy_)};
  if (OnAllRanks(Comm(source), same)) {
    FFED_CALL(MatCopy(readable, copy_, SAME_NONZERO_PATTERN));
  } else {
    copy_ = EditableCopy(readable);
    if (MatNullSpace modes = Fetch(MatGetNearNullSpace, source)) FFED_CALL(MatSetNearNullSpace(copy_, modes));
  }
  patterns_ = {PatternOf(source), PatternOf(copy_)};
  return copy_;
}

Mat MatrixSum::Update(std::initializer_list<std::pair<double, Mat>> terms, double diagonal_weight,
                      Vec diagonal) {
  std::vector<std::pair<double, OwnedMat>> operands;
  std::vector<Revision> patterns;
  for (const auto &[weight, matrix] : terms) {
    if (!matrix) continue;
    operands.emplace_back(weight, AsAij(matrix));
    patterns.push_back(PatternOf(operands.back().second));
  }

  if (!sum_ || patterns != patterns_) {
    const OwnedMat identity = MakeIdentity(diagonal);
    sum_ = EditableCopy(operands.empty() ? identity : operands[0].second);
    for (size_t k = 1; k < operands.size(); ++k) {
      FFED_CALL(MatAXPY(sum_, 1, operands[k].second, DIFFERENT_NONZERO_PATTERN));
    }
    FFED_CALL(MatAXPY(sum_, 1, identity, DIFFERENT_NONZERO_PATTERN));
    first_term_spans_sum_ =
        OnAllRanks(Comm(diagonal), !operands.empty() && Nonzeros(operands[0].second) == Nonzeros(sum_));
    patterns_ = patterns;
  }

  FFED_CALL(MatZeroEntries(sum_));
  for (size_t k = 0; k < operands.size(); ++k) {
    const MatStructure structure =
        k == 0 && first_term_spans_sum_ ? SAME_NONZERO_PATTERN : SUBSET_NONZERO_PATTERN;
    FFED_CALL(MatAXPY(sum_, operands[k].first, operands[k].second, structure));
  }
  if (diagonal_weight != 0) {
    FFED_CALL(VecAXPBY(Lazily(scaled_diagonal_, diagonal), diagonal_weight, 0, diagonal));
    FFED_CALL(MatDiagonalSet(sum_, scaled_diagonal_, ADD_VALUES));
  }
  return sum_;
}

Mat MatrixProduct::Update(Mat left, Mat right) {
  const OwnedMat first = AsAij(left);
  const OwnedMat second = AsAij(right);
  const std::vector patterns{PatternOf(first), PatternOf(second)};
  if (patterns == patterns_) {
    Mat product = product_;
    FFED_CALL(MatMatMult(first, second, MAT_REUSE_MATRIX, PETSC_DEFAULT, &product));
  } else {
    FFED_CALL(MatMatMult(first, second, MAT_INITIAL_MATRIX, PETSC_DEFAULT, product_.Out()));
    patterns_ = patterns;
  }
  return product_;
}

}  // namespace ffed
