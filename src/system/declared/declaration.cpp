#include "system/declared/declaration.hpp"

namespace ffed {
namespace {

void CheckSize(const char *name, Mat matrix, Vec state) {
  if (!matrix) return;
  const auto [rows, columns] = Fetch(MatGetSize, matrix);
  const auto size = static_cast<PetscInt>(GlobalSize(state));
  FFED_REQUIRE(rows == size && columns == size, Comm(state), PETSC_ERR_ARG_SIZ,
               "The %s is %" PetscInt_FMT " x %" PetscInt_FMT ", but the state has %" PetscInt_FMT " entries",
               name, rows, columns, size);
  const auto [own_rows, own_columns] = Fetch(MatGetLocalSize, matrix);
  const bool matches = own_rows == LocalSize(state) && own_columns == LocalSize(state);
  FFED_REQUIRE(OnAllRanks(Comm(state), matches), Comm(state), PETSC_ERR_ARG_SIZ,
               "The %s and the state are split over the ranks differently; this rank has %" PetscInt_FMT
               " x %" PetscInt_FMT " and %td",
               name, own_rows, own_columns, LocalSize(state));
}

}  // namespace

Mat StateMatrix::At(TS ts, Vec y) {
  // Ranks may count the states of a Vec differently, and fill is collective.
  if (fill && !OnAllRanks(Comm(y), filled_for == RevisionOf(Object(y)))) {
    FFED_CALL(fill(ts, y, matrix, context));
    filled_for = RevisionOf(Object(y));
  }
  return matrix;
}

void StateMatrix::Apply(TS ts, Vec y, Vec v, Vec product) {
  if (action) {
    FFED_CALL(action(ts, y, v, product, context));
  } else if (matrix) {
    FFED_CALL(MatMult(At(ts, y), v, product));
  } else {
    FFED_CALL(VecCopy(v, product));
  }
}

void Declaration::CheckSizes(Vec state) const {
  const PetscInt block = Fetch(VecGetBlockSize, state);
  FFED_REQUIRE(pointwise.fields == 1 || pointwise.fields == block, Comm(state), PETSC_ERR_ARG_SIZ,
               "The density has %td fields, but the state has the block size %" PetscInt_FMT
               "; set that with the DM or VecSetBlockSize()",
               pointwise.fields, block);
  CheckSize("matrix A", quadratic, state);
  CheckSize("Hessian", hessian.matrix, state);
  CheckSize(mass.Varies() ? "metric" : "mass matrix", mass.matrix, state);
  CheckSize("mobility", mobility.matrix, state);
}

}  // namespace ffed
