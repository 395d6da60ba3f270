#include "system/mass.hpp"

namespace ffed {

void Mass::SetIdentity() {
  diagonal_ = nullptr;
  matrix_.Reset();
  has_zero_rows_ = false;
}

bool Mass::SetIfDiagonal(const LinearMap &apply) {
  constexpr double kAgreement = 1e-9;
  Vec probe = work_[0];
  Vec product = work_[1];
  Vec diagonal = work_[2];
  FFED_CALL(VecSet(probe, 1));
  apply(probe, diagonal);
  FillNoise(probe, 2);
  apply(probe, product);
  std::array<double, 3> rows{};  // not diagonal, not the identity, zero
  {
    const Inputs arrays(probe);
    const Inputs products(product);
    const Inputs entries(diagonal);
    for (Index i = 0; i < arrays.Length(); ++i) {
      const double entry = entries[0][i];
      if (!(std::abs(products[0][i] - entry * arrays[0][i]) <= kAgreement * std::abs(entry))) ++rows[0];
      if (std::abs(entry - 1) > kAgreement) ++rows[1];
      if (products[0][i] == 0) ++rows[2];
    }
  }
  SumOverRanks(Comm(model_), rows.data(), 3);
  SetIdentity();
  has_zero_rows_ = rows[2] > 0;
  if (rows[0] == 0 && rows[1] > 0) diagonal_ = diagonal;
  return rows[0] == 0;
}

void Mass::Set(Mat matrix) {
  if (SetIfDiagonal([&](Vec v, Vec product) { FFED_CALL(MatMult(matrix, v, product)); })) return;
  matrix_ = OwnedMat::Share(matrix);
  solver_is_current_ = false;
}

void Mass::Apply(Vec v, Vec product) const {
  if (matrix_) {
    FFED_CALL(MatMult(matrix_, v, product));
  } else if (diagonal_) {
    FFED_CALL(VecPointwiseMult(product, diagonal_, v));
  } else {
    FFED_CALL(VecCopy(v, product));
  }
}

void Mass::AddProduct(double factor, Vec v, Vec out) {
  if (!IsIdentity()) Apply(v, work_[0]);
  FFED_CALL(VecAXPY(out, factor, IsIdentity() ? v : work_[0]));
}

bool Mass::SolveInPlace(Vec v) {
  if (has_zero_rows_) return false;
  if (diagonal_) FFED_CALL(VecPointwiseDivide(v, v, diagonal_));
  if (!matrix_) return true;
  if (!solver_) solver_ = std::make_unique<LinearSolver>(ts_, LinearSolver::Role::kMass);
  if (!solver_is_current_) solver_->SetOperators(matrix_, HasEntries(matrix_) ? matrix_.Get() : nullptr);
  solver_is_current_ = true;
  FFED_CALL(VecCopy(v, work_[0]));
  return solver_->Solve(work_[0], v, 1e-14);
}

void Mass::AddTo(Mat matrix, double factor) {
  if (matrix_) {
    FFED_CALL(MatAXPY(matrix, factor, matrix_, SUBSET_NONZERO_PATTERN));
  } else if (diagonal_) {
    FFED_CALL(VecAXPBY(work_[0], factor, 0, diagonal_));
    FFED_CALL(MatDiagonalSet(matrix, work_[0], ADD_VALUES));
  } else {
    FFED_CALL(MatShift(matrix, factor));
  }
}

}  // namespace ffed
