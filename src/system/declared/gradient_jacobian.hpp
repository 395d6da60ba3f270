// shift M + K (A + H) for a declared gradient system, with everything frozen at one state. The
// derivatives of M and K themselves are left out.
#pragma once

#include "support/matrices.hpp"
#include "system/declared/hessian.hpp"

namespace ffed {

class GradientJacobian {
 public:
  GradientJacobian(TS ts, Vec model, Declaration &declaration);

  // Whether A, K and M all have entries, so that Assemble() can be called.
  static bool HasAssembledOperators(const Declaration &declaration);
  // Whether Assemble() can include H too.
  static bool HasAssembledHessian(const Declaration &declaration);

  // y must stay as it is while this is in use. scale is a typical size of its entries.
  void Freeze(Vec y, double scale, bool with_hessian);
  // (A + H) v.
  void ApplyStiffness(Vec v, Vec product);
  void Apply(double shift, Vec v, Vec product);
  // Leaves out an H that has no entries.
  Mat Assemble(double shift);
  bool AssemblesExactly() const;

 private:
  TS ts_;
  Declaration &declaration_;
  Potential potential_;
  Hessian hessian_;
  VectorPool work_;
  Vec y_ = nullptr;
  bool with_hessian_ = false;
  MatrixSum stiffness_;
  MatrixProduct product_;
  MatrixSum shifted_;
  Mat jacobian_ = nullptr;
};

}  // namespace ffed
