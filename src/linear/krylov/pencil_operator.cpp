#include "linear/krylov/pencil_operator.hpp"

#include <petscdm.h>

#include "support/log.hpp"

namespace ffed {
namespace {

// Small and one-dimensional problems factorise for next to nothing.
constexpr Index kLeastPolynomialSize = 2000;

// Beyond this the degree, and the rounding of single precision, make solves the better way. A solver
// that the user chose is presumably a good one, so the matrix function turns to it sooner.
double MostPolynomialStiffness(const Pencil &pencil) { return pencil.Solver().IsConfigured() ? 1e4 : 2e5; }

}  // namespace

PencilOperator::PencilOperator(TS ts, Vec model, std::unique_ptr<Pencil> pencil)
    : pencil_(std::move(pencil)),
      work_(Duplicate(model)),
      prefers_polynomials_(GlobalSize(model) >= kLeastPolynomialSize && Fetch(DMGetDimension, DmOf(ts)) != 1),
      most_polynomial_stiffness_(MostPolynomialStiffness(*pencil_)),
      stencil_(model) {}

bool PencilOperator::Prepare(const LinearizationPoint &point, double h, Vec scaling) {
  h_ = h;
  scaling_ = scaling;
  return pencil_->Prepare(point);
}

void PencilOperator::Forget() {
  pencil_->Invalidate();
  most_polynomial_stiffness_ = MostPolynomialStiffness(*pencil_);
}

Vec PencilOperator::Unscaled(Vec v) {
  if (scaling_) FFED_CALL(VecPointwiseDivide(Lazily(unscaled_, v), v, scaling_));
  return scaling_ ? unscaled_.Get() : v;
}

bool PencilOperator::ApplyFunction(MatrixFunction &function, const ScalarFunction &f, double tolerance, Vec b,
                                   Vec x) {
  if (!scaling_) return function.Apply(f, tolerance, b, x);
  FFED_CALL(VecPointwiseMult(Lazily(scaled_, b), scaling_, b));
  const bool applied = function.Apply(f, tolerance, scaled_, x);
  FFED_CALL(VecPointwiseDivide(x, x, scaling_));
  return applied;
}

bool PencilOperator::Apply(Vec v, Vec product) {
  pencil_->ApplyJacobian(Unscaled(v), product);
  FFED_CALL(VecScale(product, h_));
  if (!pencil_->GetMass().SolveInPlace(product)) return false;
  if (scaling_) FFED_CALL(VecPointwiseMult(product, product, scaling_));
  return true;
}

bool PencilOperator::Solve(Vec b, Vec x, double tolerance) {
  if (!pencil_->Solve(b, x, tolerance)) return false;
  FFED_CALL(VecScale(x, pencil_->SolveShift()));
  return true;
}

bool PencilOperator::SolveWithMass(Vec v, Vec x, double tolerance) {
  pencil_->GetMass().Apply(v, work_);
  return Solve(work_, x, tolerance);
}

bool PencilOperator::ApplyResolvent(Vec v, Vec result, double tolerance) {
  if (!SolveWithMass(Unscaled(v), result, tolerance)) return false;
  if (scaling_) FFED_CALL(VecPointwiseMult(result, result, scaling_));
  return true;
}

bool PencilOperator::HasCheapProduct() const {
  return pencil_->GetMass().IsDiagonal() && !pencil_->GetMass().HasZeroRows();
}

bool PencilOperator::HasPreconditioner() {
  pencil_->SolveShift();
  return pencil_->Solver().IsPreconditioned();
}

bool PencilOperator::ApplyInnerProduct(Vec v, Vec product) {
  if (scaling_) return false;
  if (pencil_->IsSymmetric() && !pencil_->GetMass().IsIdentity()) {
    pencil_->GetMass().Apply(v, product);
  } else if (!pencil_->IsSymmetric() && pencil_->IsAdjointInStiffness()) {
    pencil_->ApplyStiffness(v, product);
  } else {
    return false;
  }
  return true;
}

StencilMatrix *PencilOperator::Stencil(bool insist) {
  const bool wanted = insist || (prefers_polynomials_ && Stiffness() <= most_polynomial_stiffness_);
  if (!wanted || scaling_ || !HasCheapProduct()) return nullptr;
  if (stencil_linearization_ != pencil_->Linearizations()) {
    const PhaseScope phase(Phase::kLinearize);
    double shift = 0;
    Mat entries = pencil_->Entries(shift);
    has_stencil_ = entries && stencil_.Update(entries, pencil_->GetMass().Diagonal(), shift);
    stencil_linearization_ = pencil_->Linearizations();
  }
  return has_stencil_ ? &stencil_ : nullptr;
}

}  // namespace ffed
