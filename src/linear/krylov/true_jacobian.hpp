// What the models that use the true Jacobian share: its pencil, and the damping term through the MFN.
#pragma once

#include "linear/krylov/damping.hpp"

namespace ffed {

class TrueJacobian {
 public:
  // mfn is null for FFED. The damping term uses damping_pencil, or pencil if that is null.
  // approximation, which may be null, preconditions the default KSP.
  TrueJacobian(std::unique_ptr<Pencil> pencil, std::unique_ptr<Pencil> damping_pencil, MFN mfn,
               const Accuracy &accuracy, Resolvent *approximation);

  Status Begin(const StepFrame &frame, const LinearizationPoint &point, PolynomialUse polynomials);
  // As Begin(), for a model that takes nothing but Damp().
  Status BeginDamping(const StepFrame &frame, const LinearizationPoint &point);
  Status Damp(Vec d, SolveTolerance need, Vec &force);
  bool ApplyFrozen(const std::function<Complex(Complex)> &f, double h, Vec v) {
    return damping_ && damping_->ApplyFrozen(f, h, v);
  }
  void UseStandIn() { damping_->UseStandIn(); }
  const Accuracy &GetAccuracy() const { return accuracy_; }
  bool IsDamped() const { return damping_.has_value(); }
  // Whether the type of the MFN is left to us.
  bool ChoosesMfn() const { return chooses_mfn_; }
  PencilOperator &Operator() { return z_; }
  const PencilOperator &Operator() const { return z_; }

  // Whether the problem is large enough, and of a kind, for Chebyshev series to beat a factorisation.
  bool SuitsPolynomials() const { return suits_polynomials_; }
  bool IsDampingStale() const { return !(damping_z_ ? *damping_z_ : z_).GetPencil().IsFresh(); }
  void Reset(Discard what);
  // Of Damp(), in the units of work.hpp, by polynomials or by solves.
  double ExpectedDampingWork(const Workload &load, double h) const;
  double ExpectedSolveWork(const Workload &load, double h) const;
  bool IsLinearized() const;
  PetscInt LinearIterations() const;
  // As LinearSolver::TakeFailure().
  std::string TakeKspFailure();
  // Of all its solves so far, in the units of work.hpp.
  double SolverWork() const;
  void View(PetscViewer viewer) const;

 private:
  PolynomialUse Optional() const {
    return suits_polynomials_ ? PolynomialUse::kIfCheap : PolynomialUse::kNever;
  }

  const Accuracy &accuracy_;
  PencilOperator z_;
  std::optional<PencilOperator> damping_z_;
  std::optional<Damping> damping_;
  bool suits_polynomials_;
  bool chooses_mfn_;
};

// The part of the interface that does not depend on how the true Jacobian is inverted.
class TrueJacobianModel : public LinearModel {
 public:
  explicit TrueJacobianModel(TrueJacobian &jacobian) : jacobian_(jacobian), z_(jacobian.Operator()) {
    state_ = {&z_.GetMass(), &z_.GetPencil()};
  }

  Status Damp(Vec d, SolveTolerance need, Vec &force) override { return jacobian_.Damp(d, need, force); }
  bool ApplyFrozen(const std::function<Complex(Complex)> &f, double h, Vec v) override {
    return jacobian_.ApplyFrozen(f, h, v);
  }
  void Reset(Discard what) override { jacobian_.Reset(what); }

 protected:
  // LinearModel::Begin() for the Jacobian.
  Status Linearize(const StepFrame &frame, const LinearizationPoint &point, PolynomialUse polynomials,
                   Workload &load);
  // defect -= h J moment, unless moment is null.
  void RemoveLinearPart(Vec defect, Vec moment);

  TrueJacobian &jacobian_;
  PencilOperator &z_;
};

}  // namespace ffed
