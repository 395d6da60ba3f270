// The linearisation of a declared gradient system: J = K A, or J = K (A + the Hessian of V).
#pragma once

#include "system/declared/gradient_jacobian.hpp"
#include "system/declared/gradient_system.hpp"
#include "system/pencil.hpp"

namespace ffed {

class GradientPencil : public Pencil {
 public:
  GradientPencil(GradientSystem &system, bool with_hessian);

  void ApplyJacobian(Vec v, Vec product) override { jacobian_.Apply(0, v, product); }
  void ApplyStiffness(Vec v, Vec product) override { jacobian_.ApplyStiffness(v, product); }
  bool IsAdjointInStiffness() const override { return declaration_.mobility.matrix && mass_.IsIdentity(); }
  bool DifferencesFunction() const override {
    return with_hessian_ && declaration_.gradient && !declaration_.hessian.matrix;
  }
  Mat Entries(double &shift) override;
  ShiftedOperators Operators() override;
  const char *Source() const override {
    return with_hessian_ ? "the declared operators and Hessian" : "the declared operators";
  }

 private:
  Refresh RefreshPolicy() const override;
  void Linearize() override;
  Mat Assembled(double shift);

  Declaration &declaration_;
  bool with_hessian_;
  GradientJacobian jacobian_;
  MatrixCopy metric_;
  OwnedMat metric_shell_;
  OwnedMat shifted_shell_;
  Mat assembled_ = nullptr;
  double assembled_shift_ = 0;
};

}  // namespace ffed
