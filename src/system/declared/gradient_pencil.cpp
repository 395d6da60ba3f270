#include "system/declared/gradient_pencil.hpp"

namespace ffed {

GradientPencil::GradientPencil(GradientSystem &system, bool with_hessian)
    : Pencil(system),
      declaration_(system.Declared()),
      with_hessian_(with_hessian && declaration_.HasPotential()),
      jacobian_(system.Ts(), system.Work().Model(), declaration_) {}

Pencil::Refresh GradientPencil::RefreshPolicy() const {
  // The energy law needs the damping term to hold the metric or mobility at the start of the step.
  if (declaration_.mass.Varies() || declaration_.mobility.Varies()) return Refresh::kEveryStep;
  return with_hessian_ ? Refresh::kOnDrift : Refresh::kNever;
}

void GradientPencil::Linearize() {
  Vec y = frozen_.State();
  jacobian_.Freeze(y, frozen_.Scale(), with_hessian_);
  assembled_ = nullptr;
  StateMatrix &mass = declaration_.mass;
  if (!mass.matrix) {
    mass_.SetIdentity();
  } else if (!mass.Varies()) {
    mass_.Set(mass.matrix);
  } else if (HasEntries(mass.matrix)) {
    mass_.Set(metric_.Update(mass.At(system_.Ts(), y)));
  } else {
    metric_shell_ =
        MakeShell(y, [this, y](Vec v, Vec product) { declaration_.mass.Apply(system_.Ts(), y, v, product); });
    mass_.Set(metric_shell_);
  }
}

Mat GradientPencil::Assembled(double shift) {
  if (!assembled_ || assembled_shift_ != shift) assembled_ = jacobian_.Assemble(shift);
  assembled_shift_ = shift;
  return assembled_;
}

Mat GradientPencil::Entries(double &shift) {
  // Once the solver holds the matrix, its shift must stay.
  shift = assembled_ ? assembled_shift_ : 0;
  return jacobian_.AssemblesExactly() ? Assembled(shift) : nullptr;
}

ShiftedOperators GradientPencil::Operators() {
  Mat assembled = GradientJacobian::HasAssembledOperators(declaration_) ? Assembled(shift_) : nullptr;
  if (jacobian_.AssemblesExactly()) return {assembled, assembled};
  shifted_shell_ = MakeShell(
      frozen_.State(), [this, shift = shift_](Vec v, Vec product) { jacobian_.Apply(shift, v, product); });
  return {shifted_shell_, assembled};
}

}  // namespace ffed
