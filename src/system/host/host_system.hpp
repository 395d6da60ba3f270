// Any PETSc problem, through the callbacks of its TS.
#pragma once

#include "system/system.hpp"

namespace ffed {

bool HasImplicitFunction(TS ts);

class HostSystem : public System {
 public:
  HostSystem(TS ts, Vec model);

  // F, or the right-hand side alone where ydot is null.
  void Implicit(double t, Vec y, Vec ydot, Vec f) override;
  void Residual(const StepFrame &frame, Vec d, Vec force, Vec residual) override;
  bool MayHaveMass() const override { return !explicit_form_; }
  bool MayHaveAlgebraicRows() const override { return !explicit_form_; }

 private:
  void AddNodeValues(const StepFrame &frame, Vec d, const Matrix &weights, Vec sum) override;
  // Takes (the stored values, d) to weights * h F at the nodes.
  Matrix OnStoredValues(const StepFrame &frame, const Matrix &weights) const;

  bool explicit_form_;
};

}  // namespace ffed
