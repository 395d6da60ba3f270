#include "linear/krylov/krylov_model.hpp"

namespace ffed {

void ShiftedPreconditioner::Begin(const Tableau &tableau, bool damped) {
  if (std::exchange(serial_, tableau.serial) != tableau.serial) splitting_ = MakeSplitting(tableau, damped);
  r_ = tableau.r;
}

// Under a weak preconditioner the stiff modes fill the residual and hide errors in the soft ones, so
// the tolerance must fall as the stiffness grows.
double ShiftedPreconditioner::Tolerance(bool smooth) {
  z_.Gamma();
  const double loosest = smooth ? 1e-7 : 1e-2;
  return z_.GetPencil().Solver().IsStrong() ? loosest : std::clamp(30 / z_.Stiffness(), 1e-12, loosest);
}

bool ShiftedPreconditioner::Apply(Vec residual, Vec correction, bool smooth) {
  const double tolerance = Tolerance(smooth);
  return splitting_.triangular ? ApplyTriangular(residual, correction, tolerance)
                               : ApplyBlended(residual, correction, tolerance);
}

// Forward substitution, in which gamma h J x_j is known from the solve for x_j as b_j - M x_j.
bool ShiftedPreconditioner::ApplyTriangular(Vec residual, Vec correction, double tolerance) {
  Vec x = work_[r_];
  Combine(splitting_.rotation.Transposed(), Inputs(residual, r_), Outputs().Add(work_, r_));
  for (Index j = 0; j < r_; ++j) {
    if (!z_.Solve(work_[j], x, tolerance)) return false;
    Combine(splitting_.rotation.Block(0, j, r_, 1), Inputs(x), Outputs(correction, r_),
            j == 0 ? Mode::kSet : Mode::kAdd);
    if (j + 1 < r_) z_.GetPencil().GetMass().AddProduct(-1, x, work_[j]);
    for (Index i = j + 1; i < r_; ++i)
      FFED_CALL(VecAXPY(work_[i], -splitting_.lower(i, j) / splitting_.gamma, work_[j]));
  }
  return true;
}

bool ShiftedPreconditioner::ApplyBlended(Vec residual, Vec correction, double tolerance) {
  Vec b = work_[0];
  Vec x = work_[1];
  const Matrix rest = Matrix::Identity(r_) - splitting_.blend;
  for (Index i = 0; i < r_; ++i) {
    Combine(rest.Row(i), Inputs(residual, r_), Outputs(b));
    if (!z_.Solve(b, x, tolerance / 10)) return false;
    Combine(splitting_.blend.Row(i), Inputs(residual, r_), Outputs(b));
    z_.GetPencil().GetMass().AddProduct(1, x, b);
    if (!z_.Solve(b, x, tolerance / 10)) return false;
    std::copy_n(Inputs(x)[0], LocalSize(x), Outputs(correction, r_)[i]);
  }
  return true;
}

bool ShiftedPreconditioner::Filter(Vec defect, Vec roughness, Vec stiff, Vec smooth) {
  const double tolerance = Tolerance(false);
  if (!z_.Solve(defect, smooth, tolerance)) return false;
  FFED_CALL(VecAXPBY(stiff, z_.Gamma() * std::sqrt(static_cast<double>(2 * r_ + 1)), 0, smooth));
  for (Index k = 0; k < r_; ++k) {
    if (!z_.SolveWithMass(stiff, work_[0], 1e-2)) return false;
    FFED_CALL(VecAXPY(stiff, -1, work_[0]));
  }
  if (!roughness) return true;
  FFED_CALL(VecCopy(roughness, work_[0]));
  return z_.Solve(work_[0], roughness, tolerance);
}

}  // namespace ffed
