// Z = h M^-1 J of a pencil, as the matrix-function solvers and the preconditioners use it.
#pragma once

#include "linear/krylov/matrix_function.hpp"
#include "linear/krylov/stiff_operator.hpp"
#include "linear/polynomial/stencil_matrix.hpp"
#include "system/pencil.hpp"

namespace ffed {

class PencilOperator : public StiffOperator {
 public:
  PencilOperator(TS ts, Vec model, std::unique_ptr<Pencil> pencil);

  // With a scaling W, which may be null, the operator of the matrix functions is W Z W^-1.
  bool Prepare(const LinearizationPoint &point, double h, Vec scaling);
  Vec Scaling() const { return scaling_; }
  void Forget();
  Pencil &GetPencil() const { return *pencil_; }
  // (M + Gamma() h J)^-1 b.
  bool Solve(Vec b, Vec x, double tolerance);
  // The same for M v.
  bool SolveWithMass(Vec v, Vec x, double tolerance);
  // x = f(Z) b, through the matrix function of this operator.
  bool ApplyFunction(MatrixFunction &function, const ScalarFunction &f, double tolerance, Vec b, Vec x);

  Vec Model() const override { return work_; }
  bool Apply(Vec v, Vec product) override;
  bool ApplyResolvent(Vec v, Vec result, double tolerance) override;
  double Gamma() override { return 1 / (h_ * pencil_->SolveShift()); }
  double Stiffness() const override { return h_ * pencil_->Rate(); }
  bool IsSingular() const override { return pencil_->GetMass().HasZeroRows(); }
  bool HasCheapProduct() const override;
  bool HasPreconditioner() override;
  bool IsSelfAdjoint() override { return !scaling_ && pencil_->IsSymmetric(); }
  bool ApplyInnerProduct(Vec v, Vec product) override;
  StencilMatrix *Stencil(bool insist) override;
  double Step() const override { return h_; }
  void RejectPolynomials() override {
    most_polynomial_stiffness_ = std::min(most_polynomial_stiffness_, Stiffness() / 3);
  }

 private:
  Vec Unscaled(Vec v);

  std::unique_ptr<Pencil> pencil_;
  OwnedVec work_;
  OwnedVec unscaled_;
  OwnedVec scaled_;
  Vec scaling_ = nullptr;
  double h_ = 0;
  bool prefers_polynomials_;
  double most_polynomial_stiffness_;
  StencilMatrix stencil_;
  long stencil_linearization_ = -1;
  bool has_stencil_ = false;
};

}  // namespace ffed
