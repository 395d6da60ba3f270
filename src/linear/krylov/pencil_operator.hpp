// Z = h M^-1 J of a pencil, with its solves, as the matrix-function solvers and the models use it.
#pragma once

#include "linear/krylov/mass_solver.hpp"
#include "linear/krylov/matrix_function.hpp"
#include "linear/polynomial/stencil_matrix.hpp"

namespace ffed {

// Beyond this a matrix function is cheaper by solves, where they are to be had.
inline constexpr double kMostOptionalStiffness = 1e4;

class PencilOperator : public Resolvent {
 public:
  // approximation, which may be null, preconditions the default KSP.
  PencilOperator(std::unique_ptr<Pencil> pencil, LinearSolver::Role role, Resolvent *approximation);

  // With a scaling W, which may be null, the operator of the matrix functions is W Z W^-1.
  bool Prepare(const LinearizationPoint &point, double h, Vec scaling, PolynomialUse polynomials);
  // The problem may have changed.
  void Forget();
  Pencil &GetPencil() const { return *pencil_; }
  const LinearSolver &Solver() const { return solver_; }
  bool HasDearSetUp() const;
  std::string TakeKspFailure() { return solver_.TakeFailure(); }
  // (M + Gamma() h J)^-1 b, as LinearSolver::Solve() gives it.
  bool Solve(Vec b, Vec x, double tolerance, double bearable = 0);
  // The tolerance at which its error is about the share loosest, on soft modes too.
  double RoughTolerance(double loosest);
  // The same for M v.
  bool SolveWithMass(Vec v, Vec x, double tolerance, double bearable = 0);
  bool DivideByMass(Vec v) { return mass_solver_.SolveInPlace(v); }
  // Until the result goes out of scope, matrix functions are by solves if it has a matrix for them. That is a
  // copy, which no hook can have changed.
  Override<bool> AvoidProducts();
  void View(PetscViewer viewer) const;

  bool Linearize(const LinearizationPoint &point) override;
  bool Resolve(Vec b, Vec x) override;
  Mass &GetMass() override { return pencil_->GetMass(); }

  Workspace &Work() const { return workspace_; }
  Vec Model() const { return workspace_.Model(); }
  // Each returns false where an inner solver fails.
  bool Apply(Vec v, Vec product);
  // (I + gamma Z)^-1 v, which exists for a singular M too.
  bool ApplyResolvent(Vec v, Vec result, double tolerance);
  double Gamma() { return 1 / (h_ * SolveShift()); }

  // A rough estimate of the norm of Z.
  double Stiffness() const { return h_ * pencil_->Rate(); }
  // Whether M is known to be singular, so that Z has infinite eigenvalues.
  bool IsSingular() const { return pencil_->GetMass().HasZeroRows(); }
  // Whether Apply() needs no solve, and whether ApplyResolvent() has a preconditioner.
  bool HasCheapProduct() const {
    return !avoids_products_ && pencil_->GetMass().IsDiagonal() && !IsSingular();
  }
  bool HasPreconditioner();

  // Whether Z is self-adjoint in the inner product of ApplyInnerProduct(), and that is definite.
  bool IsSelfAdjoint() { return !scaling_ && pencil_->IsSymmetric(); }
  // The best inner product known. False, with product unset, for the Euclidean one.
  bool ApplyInnerProduct(Vec v, Vec product);

  // Z / Step() in a form for fast polynomials, or null where it has none.
  StencilMatrix *Stencil();
  double Step() const { return h_; }
  Vec Scaling() const { return scaling_; }
  PolynomialUse Polynomials() const;
  // Reports that the spectrum is not near enough to the real line for Chebyshev polynomials.
  void RejectPolynomials();

 private:
  // The shift of the next solve: near the pencil's, so that a preconditioner can be kept.
  double SolveShift();
  // v without the scaling: v itself, or a copy in storage.
  Vec Unscaled(Vec v, Vec storage) const;

  std::unique_ptr<Pencil> pencil_;
  Workspace &workspace_;
  LinearSolver solver_;
  MassSolver mass_solver_;
  double installed_shift_ = 0;
  long installed_linearization_ = -1;
  Vec scaling_ = nullptr;
  double h_ = 0;
  PolynomialUse polynomials_ = PolynomialUse::kNever;
  double most_polynomial_stiffness_ = kMostOptionalStiffness;
  StencilMatrix stencil_;
  long stencil_linearization_ = -1;
  bool economises_ = false;
  bool avoids_products_ = false;
  bool has_stencil_ = false;
};

}  // namespace ffed
