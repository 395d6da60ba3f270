// The linearisation of a declared gradient system: J = K A, or J = K (A + the Hessian of V).
#pragma once

#include "system/declared/gradient_jacobian.hpp"
#include "system/declared/gradient_system.hpp"
#include "system/pencil.hpp"

namespace ffed {

class GradientPencil : public Pencil {
 public:
  GradientPencil(GradientSystem &system, bool with_hessian)
      : Pencil(system),
        declaration_(system.Declared()),
        with_hessian_(with_hessian && declaration_.HasPotential()),
        jacobian_(system.Ts(), system.Work().Model(), declaration_) {}

  void ApplyJacobian(Vec v, Vec product) override { jacobian_.Apply(0, v, product); }
  void ApplyStiffness(Vec v, Vec product) override { jacobian_.ApplyStiffness(v, product); }
  bool IsAdjointInStiffness() const override { return declaration_.mobility.matrix && mass_.IsIdentity(); }
  bool DifferencesFunction() const override {
    return with_hessian_ && declaration_.gradient && !declaration_.hessian.matrix;
  }

  Mat Entries(double &shift) override {
    // Once the solver holds the matrix, its shift must stay.
    shift = assembled_ ? assembled_shift_ : 0;
    return jacobian_.AssemblesExactly() ? Assembled(shift) : nullptr;
  }

  ShiftedOperators Operators() override {
    Mat assembled = GradientJacobian::HasAssembledOperators(declaration_) ? Assembled(shift_) : nullptr;
    if (jacobian_.AssemblesExactly()) return {assembled, assembled};
    shifted_shell_ = MakeShell(
        frozen_.State(), [this, shift = shift_](Vec v, Vec product) { jacobian_.Apply(shift, v, product); });
    return {shifted_shell_, assembled};
  }

  const char *Source() const override {
    return with_hessian_ ? "the declared operators and Hessian" : "the declared operators";
  }

 private:
  Refresh RefreshPolicy() const override {
    // The energy law needs the damping term to hold the metric or mobility at the start of the step.
    if (declaration_.HasVaryingOperator()) return Refresh::kEveryStep;
    return with_hessian_ ? Refresh::kOnDrift : Refresh::kNever;
  }

  void Linearize() override {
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
      mass_.Set(
          MakeShell(y, [this, y, &mass](Vec v, Vec product) { mass.Apply(system_.Ts(), y, v, product); }));
    }
  }

  Mat Assembled(double shift) {
    if (!assembled_ || assembled_shift_ != shift) assembled_ = jacobian_.Assemble(shift);
    assembled_shift_ = shift;
    return assembled_;
  }

  Declaration &declaration_;
  bool with_hessian_;
  GradientJacobian jacobian_;
  MatrixCopy metric_;
  OwnedMat shifted_shell_;
  Mat assembled_ = nullptr;
  double assembled_shift_ = 0;
};

}  // namespace ffed
