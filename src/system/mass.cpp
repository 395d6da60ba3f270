#include "system/mass.hpp"

namespace ffed {

void Mass::SetIdentity() {
  diagonal_.Reset();
  matrix_.Reset();
  has_zero_rows_ = false;
}

bool Mass::SetIfDiagonal(const LinearMap &apply) {
  constexpr double kAgreement = 1e-9;  // above the rounding of a secant
  const auto [probe, product, diagonal] = Scratches<3>(workspace_);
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
  SumOverRanks(Comm(probe.Get()), rows.data(), 3);
  matrix_.Reset();
  has_zero_rows_ = rows[2] > 0;
  if (rows[0] == 0 && rows[1] > 0) {
    FFED_CALL(VecCopy(diagonal, Lazily(diagonal_, diagonal)));
  } else {
    diagonal_.Reset();
  }
  return rows[0] == 0;
}

void Mass::Set(Mat matrix) {
  if (!SetIfDiagonal([&](Vec v, Vec product) { FFED_CALL(MatMult(matrix, v, product)); })) SetGeneral(matrix);
}

void Mass::SetGeneral(Mat matrix) {
  matrix_ = OwnedMat::Share(matrix);
  ++serial_;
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
  const Scratch product(workspace_);
  if (!IsIdentity()) Apply(v, product);
  FFED_CALL(VecAXPY(out, factor, IsIdentity() ? v : product));
}

bool Mass::DivideInPlace(Vec v) const {
  if (has_zero_rows_ || matrix_) return false;
  if (diagonal_) FFED_CALL(VecPointwiseDivide(v, v, diagonal_));
  return true;
}

bool Mass::DropAlgebraic(Vec v) const {
  if (!has_zero_rows_) return false;
  const Scratch probe(workspace_);
  const Scratch inertia(workspace_);
  const auto keep = [&](bool zero_rows, Vec of) {
    const Inputs rows(inertia);
    const Outputs entries(of);
    for (Index i = 0; i < entries.Length(); ++i) {
      if ((rows[0][i] == 0) != zero_rows) entries[0][i] = 0;
    }
  };
  FillNoise(probe, 2);
  Apply(probe, inertia);
  if (!IsDiagonal()) {
    const Scratch product(workspace_);
    keep(true, probe);
    Apply(probe, product);
    if (Norm(product) != 0) return false;
  }
  keep(false, v);
  return true;
}

void Mass::AddTo(Mat matrix, double factor) {
  if (matrix_) {
    FFED_CALL(MatAXPY(matrix, factor, matrix_, SUBSET_NONZERO_PATTERN));
  } else if (diagonal_) {
    const Scratch scaled(workspace_);
    FFED_CALL(VecAXPBY(scaled, factor, 0, diagonal_));
    FFED_CALL(MatDiagonalSet(matrix, scaled, ADD_VALUES));
  } else {
    FFED_CALL(MatShift(matrix, factor));
  }
}

}  // namespace ffed
