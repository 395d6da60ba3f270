#include "linear/krylov/pencil_operator.hpp"

#include "support/log.hpp"

namespace ffed {

// A preconditioner is kept while the shift stays within this factor of its own.
constexpr double kShiftBand = 1.2;
// A factorisation or a hierarchy of a large matrix costs as much as several iterations, so with adaptive
// steps it is kept for longer, and its Jacobian too.
constexpr double kDearShiftBand = 1.8;
constexpr double kDearDrift = 0.2;
constexpr Index kLeastDearSize = 2000;
// Enough for Newton's method on a start to converge in a step or two.
constexpr double kResolveTolerance = 1e-8;
// Unstable modes that spoil a series at one step are harmless at a step this much shorter.
constexpr double kRetreatAfterGrowth = 3;
// A larger shift swells the rows that a multiplier enters, until it looks like a null vector.
constexpr double kLeastStiffnessToExamine = 1e-10;
constexpr double kTightestSolve = 1e-12;
// A preconditioner with constant coefficients may understate an error by their contrast.
constexpr double kFairSolve = 1e-3;
// Under a weak preconditioner the stiff modes fill the residual and hide errors in the soft ones, so
// the tolerance is at most this over the stiffness.
constexpr double kWeakSolve = 30;

PencilOperator::PencilOperator(std::unique_ptr<Pencil> pencil, LinearSolver::Role role,
                               Resolvent *approximation)
    : pencil_(std::move(pencil)),
      workspace_(pencil_->GetSystem().Work()),
      solver_(pencil_->GetSystem(), role, approximation),
      mass_solver_(pencil_->GetSystem(), pencil_->GetMass()),
      stencil_(workspace_.Model()) {}

bool PencilOperator::Prepare(const LinearizationPoint &point, double h, Vec scaling,
                             PolynomialUse polynomials) {
  h_ = h;
  scaling_ = scaling;
  polynomials_ = polynomials;
  economises_ = point.is_guessed && polynomials != PolynomialUse::kOnly && HasDearSetUp();
  return pencil_->Prepare(point, economises_ ? kDearDrift : Pencil::kUsualDrift);
}

bool PencilOperator::HasDearSetUp() const {
  return solver_.GetStrength() == LinearSolver::Strength::kStrong && GlobalSize(Model()) >= kLeastDearSize;
}

void PencilOperator::Forget() {
  pencil_->Invalidate();
  most_polynomial_stiffness_ = kMostOptionalStiffness;
}

double PencilOperator::SolveShift() {
  const double shift = pencil_->Shift();
  const double band = economises_ ? kDearShiftBand : kShiftBand;
  if (installed_linearization_ != pencil_->Linearizations() || installed_shift_ < shift / band ||
      installed_shift_ > shift * band) {
    const PhaseScope phase(Phase::kLinearize);
    LinearizationPoint point = pencil_->Point();
    point.shift = shift;
    const ShiftedOperators operators = pencil_->Operators();
    solver_.SetOperators(operators, pencil_->Rate() / shift, point);
    if (IsSingular() && pencil_->Rate() > kLeastStiffnessToExamine * shift &&
        solver_.FindsNullSpace(GetMass()))
      solver_.SetOperators(operators, pencil_->Rate() / shift, point);
    installed_shift_ = shift;
    installed_linearization_ = pencil_->Linearizations();
  }
  return installed_shift_;
}

bool PencilOperator::Linearize(const LinearizationPoint &point) {
  pencil_->Invalidate();
  const bool finite = pencil_->Prepare(point);
  // The solves that follow may be at shifts too large to show a null space.
  if (finite && IsSingular() && installed_shift_ == 0) SolveShift();
  // The point is not that of a step, so no step may keep it.
  pencil_->Invalidate();
  return finite;
}

bool PencilOperator::Resolve(Vec b, Vec x) {
  SolveShift();
  return solver_.Solve(b, x, kResolveTolerance);
}

bool PencilOperator::Solve(Vec b, Vec x, double tolerance, double bearable) {
  const double shift = SolveShift();
  // The shift swells the differential rows, until a residual that is small beside them hides the constraints.
  if (IsSingular() && solver_.GetStrength() == LinearSolver::Strength::kWeak)
    tolerance *= std::min(1.0, Stiffness());
  if (!solver_.Solve(b, x, tolerance, bearable)) return false;
  FFED_CALL(VecScale(x, shift));
  return true;
}

double PencilOperator::RoughTolerance(double loosest) {
  const double by_stiffness = std::clamp(kWeakSolve / Stiffness(), kTightestSolve, loosest);
  if (!HasPreconditioner() || solver_.GetStrength() == LinearSolver::Strength::kWeak) return by_stiffness;
  if (solver_.GetStrength() == LinearSolver::Strength::kStrong) return loosest;
  return std::max(by_stiffness, std::min(kFairSolve, loosest));
}

bool PencilOperator::SolveWithMass(Vec v, Vec x, double tolerance, double bearable) {
  const Scratch product(workspace_);
  GetMass().Apply(v, product);
  return Solve(product, x, tolerance, bearable);
}

Vec PencilOperator::Unscaled(Vec v, Vec storage) const {
  if (!scaling_) return v;
  FFED_CALL(VecPointwiseDivide(storage, v, scaling_));
  return storage;
}

Override<bool> PencilOperator::AvoidProducts() {
  const bool has_copy = installed_linearization_ == pencil_->Linearizations();
  return {avoids_products_, has_copy && polynomials_ != PolynomialUse::kOnly};
}

bool PencilOperator::Apply(Vec v, Vec product) {
  const Scratch unscaled(workspace_);
  pencil_->ApplyJacobian(Unscaled(v, unscaled), product);
  FFED_CALL(VecScale(product, h_));
  if (!DivideByMass(product)) return false;
  if (scaling_) FFED_CALL(VecPointwiseMult(product, product, scaling_));
  return true;
}

bool PencilOperator::ApplyResolvent(Vec v, Vec result, double tolerance) {
  const Scratch unscaled(workspace_);
  if (!SolveWithMass(Unscaled(v, unscaled), result, tolerance)) return false;
  if (scaling_) FFED_CALL(VecPointwiseMult(result, result, scaling_));
  return true;
}

bool PencilOperator::HasPreconditioner() {
  SolveShift();
  return solver_.IsPreconditioned();
}

bool PencilOperator::ApplyInnerProduct(Vec v, Vec product) {
  if (scaling_) return false;
  if (pencil_->IsSymmetric() && !GetMass().IsIdentity()) {
    GetMass().Apply(v, product);
  } else if (!pencil_->IsSymmetric() && pencil_->IsAdjointInStiffness()) {
    pencil_->ApplyStiffness(v, product);
  } else {
    return false;
  }
  return true;
}

StencilMatrix *PencilOperator::Stencil() {
  if (scaling_ || !HasCheapProduct()) return nullptr;
  if (stencil_linearization_ != pencil_->Linearizations()) {
    const PhaseScope phase(Phase::kLinearize);
    double shift = 0;
    Mat entries = pencil_->Entries(shift);
    has_stencil_ = entries && stencil_.Update(entries, GetMass().Diagonal(), shift);
    stencil_linearization_ = pencil_->Linearizations();
  }
  return has_stencil_ ? &stencil_ : nullptr;
}

PolynomialUse PencilOperator::Polynomials() const {
  const bool too_stiff = polynomials_ == PolynomialUse::kIfCheap && Stiffness() > most_polynomial_stiffness_;
  return too_stiff ? PolynomialUse::kNever : polynomials_;
}

void PencilOperator::RejectPolynomials() {
  most_polynomial_stiffness_ = std::min(most_polynomial_stiffness_, Stiffness() / kRetreatAfterGrowth);
}

void PencilOperator::View(PetscViewer viewer) const {
  if (pencil_->Linearizations() == 0) return;
  FFED_CALL(PetscViewerASCIIPrintf(viewer, "Jacobian: from %s, linearised %ld times\n", pencil_->Source(),
                                   pencil_->Linearizations()));
  solver_.View(viewer);
}

}  // namespace ffed
