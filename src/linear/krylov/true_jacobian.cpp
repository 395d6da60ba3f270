#include "linear/krylov/true_jacobian.hpp"

#include "ffed/ffed.h"

namespace ffed {

// Small and one-dimensional problems factorise for next to nothing.
constexpr Index kLeastPolynomialSize = 2000;
// Shift-and-invert steps on a typical change in d.
constexpr double kSolvesToDamp = 3;

TrueJacobian::TrueJacobian(std::unique_ptr<Pencil> pencil, std::unique_ptr<Pencil> damping_pencil, MFN mfn,
                           const Accuracy &accuracy, Resolvent *approximation)
    : accuracy_(accuracy),
      z_(std::move(pencil), LinearSolver::Role::kStep, approximation),
      suits_polynomials_(GlobalSize(z_.Model()) >= kLeastPolynomialSize &&
                         SpaceDimension(z_.GetPencil().GetSystem().Ts()) > 1),
      chooses_mfn_(mfn && HasType(mfn, MFNFFEDAUTO)) {
  if (damping_pencil)
    damping_z_.emplace(std::move(damping_pencil), LinearSolver::Role::kSecondary, approximation);
  if (mfn) damping_.emplace(mfn, damping_z_ ? *damping_z_ : z_, accuracy);
}

Status TrueJacobian::Begin(const StepFrame &frame, const LinearizationPoint &point,
                           PolynomialUse polynomials) {
  if (polynomials == PolynomialUse::kIfCheap) polynomials = Optional();
  if (damping_) damping_->Begin(*frame.tableau);
  const bool finite = z_.Prepare(point, frame.h, accuracy_.Scaling(), polynomials) &&
                      (!damping_z_ || damping_z_->Prepare(point, frame.h, accuracy_.Scaling(), polynomials));
  return finite ? Status::kOk : Status::kOutsideDomain;
}

Status TrueJacobian::BeginDamping(const StepFrame &frame, const LinearizationPoint &point) {
  damping_->Begin(*frame.tableau);
  PencilOperator &z = damping_z_ ? *damping_z_ : z_;
  return z.Prepare(point, frame.h, accuracy_.Scaling(), Optional()) ? Status::kOk : Status::kOutsideDomain;
}

Status TrueJacobian::Damp(Vec d, SolveTolerance need, Vec &force) {
  if (damping_ && !damping_->Update(d, need)) return Status::kInnerFailure;
  force = damping_ ? damping_->Force() : nullptr;
  return Status::kOk;
}

void TrueJacobian::Reset(Discard what) {
  if (what == Discard::kLinearization) z_.GetPencil().Invalidate();
  if (what != Discard::kFindings) return;
  z_.Forget();
  if (damping_z_) damping_z_->Forget();
}

double TrueJacobian::ExpectedSolveWork(const Workload &load, double h) const {
  return DefaultSolver::ExpectedWorkOfSolve(load, h * load.rate / (load.stages + 1),
                                            z_.Solver().HasApproximation());
}

double TrueJacobian::ExpectedDampingWork(const Workload &load, double h) const {
  if (!damping_) return 0;
  const bool by_series = suits_polynomials_ && h * load.rate <= kMostOptionalStiffness;
  return by_series ? work::ChebyshevDamping(load, h) : kSolvesToDamp * ExpectedSolveWork(load, h);
}

bool TrueJacobian::IsLinearized() const {
  return z_.GetPencil().Linearizations() > 0 || (damping_z_ && damping_z_->GetPencil().Linearizations() > 0);
}

PetscInt TrueJacobian::LinearIterations() const {
  return z_.Solver().Iterations() + (damping_z_ ? damping_z_->Solver().Iterations() : 0);
}

std::string TrueJacobian::TakeKspFailure() {
  const std::string of_damping = damping_z_ ? damping_z_->TakeKspFailure() : "";
  const std::string of_step = z_.TakeKspFailure();
  return of_step.empty() ? of_damping : of_step;
}

double TrueJacobian::SolverWork() const {
  return z_.Solver().Work() + (damping_z_ ? damping_z_->Solver().Work() : 0);
}

void TrueJacobian::View(PetscViewer viewer) const {
  const bool only_damped = damping_z_ && z_.GetPencil().Linearizations() == 0;
  (only_damped ? *damping_z_ : z_).View(viewer);
}

void TrueJacobianModel::RemoveLinearPart(Vec defect, Vec moment) {
  if (!moment) return;
  const Scratch product(z_.Work());
  z_.GetPencil().ApplyJacobian(moment, product);
  FFED_CALL(VecAXPY(defect, -z_.Step(), product));
}

Status TrueJacobianModel::Linearize(const StepFrame &frame, const LinearizationPoint &point,
                                    PolynomialUse polynomials, Workload &load) {
  const Status status = jacobian_.Begin(frame, point, polynomials);
  state_.is_stale = !z_.GetPencil().IsFresh();
  if (status != Status::kOk) return status;
  double shift = 0;
  if (load.entries == 0) load.entries = EntriesPerRow(z_.GetPencil().Entries(shift));
  load.rate = z_.GetPencil().Rate();
  return status;
}

}  // namespace ffed
