#include "step/galerkin_equations.hpp"

#include "control/error_estimate.hpp"
#include "linear/consistent_start.hpp"
#include "support/log.hpp"

namespace ffed {

GalerkinEquations::GalerkinEquations(System &system, const Accuracy &accuracy, Vec model, Index r, MFN mfn,
                                     std::unique_ptr<Pencil> pencil, std::unique_ptr<Pencil> damping_pencil)
    : z_(system.Ts(), model, std::move(pencil)),
      system_(system),
      accuracy_(accuracy),
      shifted_(z_),
      polynomial_(z_),

      residual_(MakeStack(model, r)),
      work_(model),
      conservation_(work_[2], work_[3]) {
  if (damping_pencil) damping_z_.emplace(system.Ts(), model, std::move(damping_pencil));
  if (mfn) damping_.emplace(mfn, damping_z_ ? *damping_z_ : z_, accuracy);
}

Status GalerkinEquations::Begin(const StepFrame &frame, Vec guess) {
  frame_ = &frame;
  const Tableau &tableau = *frame.tableau;
  system_.BeginStep(frame);
  shifted_.Begin(tableau, damping_.has_value());
  polynomial_.Begin(tableau, damping_.has_value());
  if (damping_) damping_->Begin(tableau);

  // Any J keeps the order, and the one at the expected middle of the step serves the iteration best.
  // At fixed steps the method stays as it is defined, with J at y0.

  at_midpoint_ = accuracy_.IsAdaptive() && !std::exchange(is_retry_, false);
  const double tau = at_midpoint_ ? 0.5 : 0;
  Matrix rows = tableau.end.Above(1 / frame.h * tableau.end);
  for (Index j = 1; j <= tableau.r; ++j) rows(0, j) *= tau;
  rows(1, 0) = 0;
  Combine(rows, Inputs(frame.y0).Add(guess, tableau.r), Outputs().Add(work_, 2));
  const LinearizationPoint point{frame.t + tau * frame.h, work_[0], work_[1],
                                 1 / (shifted_.Gamma() * frame.h), accuracy_.TypicalState()};
  PetscBool inside = PETSC_TRUE;
  if (at_midpoint_) FFED_CALL(TSFunctionDomainError(system_.Ts(), point.t, point.y, &inside));
  const bool finite = (!at_midpoint_ || OnAllRanks(Comm(guess), inside == PETSC_TRUE)) &&
                      z_.Prepare(point, frame.h, accuracy_.Scaling()) &&
                      (!damping_z_ || damping_z_->Prepare(point, frame.h, accuracy_.Scaling()));
  return finite ? Status::kOk : Status::kOutsideDomain;
}

Status GalerkinEquations::Residual(Vec d, Vec residual) {
  if (damping_ && !damping_->Update(d, smooth_ ? 1e-5 : 0.05)) return Status::kInnerFailure;
  const PhaseScope phase(Phase::kResidual);
  system_.Residual(*frame_, d, damping_ ? damping_->Force() : nullptr, residual);
  return Status::kOk;
}

Status GalerkinEquations::Correction(Vec d, Vec correction) {
  const Status status = Residual(d, residual_);
  if (status != Status::kOk) return status;

  const PhaseScope phase(Phase::kPrecondition);
  if (polynomial_.Apply(residual_, correction)) {
    ++polynomial_uses_;
    return Status::kOk;
  }
  if (!std::isfinite(Norm(residual_))) return Status::kOutsideDomain;
  return shifted_.Apply(residual_, correction, smooth_) ? Status::kOk : Status::kInnerFailure;
}

Status GalerkinEquations::Estimate(Vec d, Vec error) {
  const Tableau &tableau = *frame_->tableau;
  Vec defect = work_[0];
  Vec smooth = work_[1];
  Vec roughness = system_.Roughness(*frame_, d, work_[2]) ? work_[2] : nullptr;
  system_.Defect(*frame_, d, defect);
  if (damping_) {
    // The damping term has already accounted for the linear part.
    EvaluateRow(tableau.moments.Row(tableau.r), *frame_, d, smooth);
    z_.GetPencil().ApplyJacobian(smooth, error);
    FFED_CALL(VecAXPY(defect, -frame_->h, error));
  }
  if (!std::isfinite(Norm(defect) + (roughness ? Norm(roughness) : 0))) return Status::kOutsideDomain;
  if (polynomial_.Filter(defect, roughness, error, smooth, roughness ? work_[3] : nullptr)) {
    if (roughness) roughness = work_[3];
  } else if (!shifted_.Filter(defect, roughness, error, smooth)) {
    return Status::kInnerFailure;
  }
  CombineErrors(d, tableau.r, smooth, roughness, error);
  return Status::kOk;
}

Status GalerkinEquations::Finish(Vec d, Vec correction, Vec y1) {
  const Tableau &tableau = *frame_->tableau;
  const Matrix means = tableau.end.Block(0, 1, 1, tableau.r);
  FFED_CALL(VecAXPY(d, -1, correction));
  EvaluateRow(tableau.end, *frame_, d, y1);
  Combine(means, Inputs(residual_, tableau.r), Outputs(work_[0]));
  Combine(-1.0 * means, Inputs(correction, tableau.r), Outputs(work_[1]));
  conservation_.Restore(z_.GetPencil(), accuracy_, frame_->h, work_[0], work_[1], y1);
  return Status::kOk;
}

double GalerkinEquations::Dissipation(Vec d) {
  if (damping_ && !damping_->Update(d, 1e-5)) return kNaN;
  return system_.Dissipation(*frame_, d, damping_ ? damping_->Force() : nullptr);
}

bool GalerkinEquations::Improve() {
  const bool was_fresh = z_.GetPencil().IsFresh() && !at_midpoint_;
  z_.GetPencil().Invalidate();
  is_retry_ = !was_fresh;
  return is_retry_;
}

void GalerkinEquations::Forget() {
  z_.Forget();
  if (damping_z_) damping_z_->Forget();
}

void GalerkinEquations::MakeConsistent(double t, double h, Vec y) {
  FFED_CALL(VecZeroEntries(work_[0]));
  MakeConsistentStart(system_, z_.GetPencil(), {t, y, work_[0], 4 / h, accuracy_.TypicalState()}, y);
}

PetscInt GalerkinEquations::LinearIterations() const {
  return z_.GetPencil().Solver().Iterations() +
         (damping_z_ ? damping_z_->GetPencil().Solver().Iterations() : 0);
}

void GalerkinEquations::View(PetscViewer viewer) const {
  if (polynomial_uses_ > 0) {
    FFED_CALL(PetscViewerASCIIPrintf(
        viewer, "Chebyshev preconditioner: applied %ld times, in place of the KSP\n", polynomial_uses_));
  }
  ViewPencil(z_.GetPencil(), viewer);
}

void ViewPencil(const Pencil &pencil, PetscViewer viewer) {
  FFED_CALL(PetscViewerASCIIPrintf(viewer, "Jacobian: from %s, linearised %ld times\n", pencil.Source(),
                                   pencil.Linearizations()));
  if (pencil.Solver().Get()) FFED_CALL(KSPView(pencil.Solver().Get(), viewer));
}

}  // namespace ffed
