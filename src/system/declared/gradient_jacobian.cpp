#include "system/declared/gradient_jacobian.hpp"

namespace ffed {

GradientJacobian::GradientJacobian(TS ts, Vec model, Declaration &declaration)
    : ts_(ts),
      declaration_(declaration),
      potential_(ts, model, declaration),
      hessian_(ts, model, declaration),
      work_(model) {}

bool GradientJacobian::HasAssembledOperators(const Declaration &declaration) {
  const auto assembled = [](Mat matrix) { return !matrix || HasEntries(matrix); };
  return assembled(declaration.quadratic) && assembled(declaration.mobility.matrix) &&
         assembled(declaration.mass.matrix);
}

bool GradientJacobian::HasAssembledHessian(const Declaration &declaration) {
  return !declaration.gradient || (declaration.hessian.matrix && HasEntries(declaration.hessian.matrix));
}

bool GradientJacobian::AssemblesExactly() const {
  return HasAssembledOperators(declaration_) && (!with_hessian_ || HasAssembledHessian(declaration_));
}

void GradientJacobian::Freeze(Vec y, double scale, bool with_hessian) {
  y_ = y;
  with_hessian_ = with_hessian && declaration_.HasPotential();
  if (with_hessian_) hessian_.Freeze(y, scale);
  jacobian_ = nullptr;
}

void GradientJacobian::ApplyStiffness(Vec v, Vec product) {
  if (with_hessian_) {
    hessian_.Apply(v, product);
  } else {
    FFED_CALL(VecZeroEntries(product));
  }
  potential_.AddQuadratic(v, product);
}

void GradientJacobian::Apply(double shift, Vec v, Vec product) {
  ApplyStiffness(v, work_[0]);
  if (declaration_.mobility.matrix) {
    FFED_CALL(MatMult(declaration_.mobility.At(ts_, y_), work_[0], product));
  } else {
    FFED_CALL(VecCopy(work_[0], product));
  }
  if (shift == 0) return;
  declaration_.mass.Apply(ts_, y_, v, work_[0]);
  FFED_CALL(VecAXPY(product, shift, work_[0]));
}

Mat GradientJacobian::Assemble(double shift) {
  Vec ones = work_[0];
  FFED_CALL(VecSet(ones, 1));
  if (!jacobian_) {
    const bool assembled_hessian = with_hessian_ && HasAssembledHessian(declaration_);
    Vec diagonal = assembled_hessian ? hessian_.Diagonal() : nullptr;
    jacobian_ = stiffness_.Update(
        {{1, declaration_.quadratic.Get()}, {1, assembled_hessian ? hessian_.Entries() : nullptr}},
        diagonal ? 1 : 0, diagonal ? diagonal : ones);
    if (declaration_.mobility.matrix)
      jacobian_ = product_.Update(declaration_.mobility.At(ts_, y_), jacobian_);
  }
  Mat mass = declaration_.mass.At(ts_, y_);
  return shifted_.Update({{1, jacobian_}, {shift, mass}}, mass ? 0 : shift, ones);
}

}  // namespace ffed
