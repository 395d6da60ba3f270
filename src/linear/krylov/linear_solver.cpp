#include "linear/krylov/linear_solver.hpp"

#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>

namespace ffed {

constexpr double kLeastTolerance = 1e-14;
// A true residual this small shows that no singular preconditioner has hidden a part from the KSP.
constexpr double kHonestResidual = 0.1;
// Below this a Krylov method may stall or break down for rounding alone, and refinement can finish.
constexpr double kStallingTolerance = 1e-8;
// Nested iterations stall at about this relative residual, which is as far as they can go.
constexpr double kNestedRounding = 1e-11;
// A backward error of this many roundings is as small as any solver gives.
constexpr double kBackwardError = 64 * kEpsilon;
constexpr double kSlowestRefinement = 0.9;
constexpr int kMostRefinements = 100;
// Another right-hand side may fare this much worse than the one that was measured.
constexpr double kContractionMargin = 10;
// Unless the user has set a limit, a KSP is restarted after a round of iterations, and fails unless the round
// has cut the residual to this share. Even without a preconditioner, a method that suits the matrix does that
// in about as many iterations as a plane grid is wide.
constexpr double kSlowestRound = 0.5;
constexpr double kLeastRound = 200;
constexpr double kRoundPerWidth = 4;

LinearSolver::LinearSolver(System &system, Role role, Resolvent *approximation)
    : system_(system),
      ts_(system.Ts()),
      role_(role),
      configured_(role == Role::kMass ? HasSolverOptions(ts_, Prefix(ts_) + "ts_ffed_mass_")
                                      : UserConfiguredKsp(ts_)),
      approximation_(approximation) {}

void LinearSolver::CreateKsp() {
  FFED_CALL(KSPCreate(Comm(ts_), ksp_.Out()));
  FFED_CALL(PetscObjectIncrementTabLevel(Object(ksp_.Get()), Object(ts_), 2));
  if (role_ == Role::kMass) {
    InheritOptions(Object(ts_), Object(ksp_.Get()), "ts_ffed_mass_");
  } else {
    InheritOptions(Object(KspOf(ts_)), Object(ksp_.Get()), "");
  }
}

void LinearSolver::InstallOperators() {
  contraction_.reset();
  FFED_CALL(KSPSetOperators(ksp_, matrix_, preconditioning_ ? preconditioning_ : matrix_));
}

void LinearSolver::AdoptUsersKsp() {
  // PETSc's default preconditioners need entries, but one that the user chose may not.
  const bool usable = preconditioning_ && (HasEntries(preconditioning_) ||
                                           !HasAnyType(PcOf(KspOf(ts_)), PCILU, PCICC, PCBJACOBI));
  if (role_ == Role::kStep && (usable || HasOwnPreconditioner(ts_))) {
    ksp_ = OwnedKSP::Share(KspOf(ts_));
    return;
  }
  CreateKsp();
  FFED_CALL(compat::KSPSetPassiveDM(ksp_, DmOf(ts_)));
  FFED_CALL(KSPSetFromOptions(ksp_));
  if (!usable) FFED_CALL(PCSetType(PcOf(ksp_), PCNONE));
}

void LinearSolver::ConfigureDefault() {
  CreateKsp();
  InstallOperators();
  default_->Configure(ksp_, Operators(), preconditions_itself_);
  if (role_ != Role::kMass) ksp_.Get()->rtol = KspOf(ts_)->rtol;
}

// As the constant pressure of a flow is. Programs seldom say so, since their right-hand sides lie in the
// range. Ours need not: they shrink to rounding.
bool LinearSolver::IsAlsoLeft(MatNullSpace null_space) {
  const auto [in_range, change] = Scratches<2>(system_.Work());
  FillNoise(change, 1);
  FFED_CALL(MatMult(matrix_, change, in_range));
  FFED_CALL(VecCopy(in_range, change));
  FFED_CALL(MatNullSpaceRemove(null_space, change));
  FFED_CALL(VecAXPY(change, -1, in_range));
  return Norm(change) <= kNestedRounding * Norm(in_range);
}

// The KSP looks for them on the matrices, which may be our copies.
void LinearSolver::SetNullSpaces(const NullSpaces &spaces) {
  const bool had_some = null_spaces_.right != nullptr;
  null_spaces_ = spaces;
  if (!spaces.right && !had_some) return;
  if (spaces.right && !spaces.left && IsAlsoLeft(spaces.right)) null_spaces_.left = spaces.right;
  for (Mat matrix : {matrix_.Get(), preconditioning_.Get()}) {
    if (!matrix) continue;
    FFED_CALL(MatSetNullSpace(matrix, spaces.right));
    FFED_CALL(MatSetTransposeNullSpace(matrix, null_spaces_.left));
  }
}

void LinearSolver::Pin() {
  if (!null_spaces_.right || !preconditioning_ || !HasEntries(preconditioning_)) return;
  preconditioning_ =
      OwnedMat::Share(PinNullSpace(preconditioning_, null_spaces_.right, system_.Work(), pinned_));
}

void LinearSolver::SetOperators(const ShiftedOperators &operators, double stiffness,
                                const LinearizationPoint &point) {
  const NullSpaces spaces =
      operators.null_spaces.right ? operators.null_spaces : NullSpaces{hidden_null_space_};
  const bool same_kind =
      ksp_ && !preconditioning_ == !operators.preconditioning && !null_spaces_.right == !spaces.right;
  matrix_ = OwnedMat::Share(operators.matrix);
  preconditioning_ = OwnedMat::Share(operators.preconditioning);
  preconditions_itself_ = operators.matrix == operators.preconditioning;
  matrix_norm_.reset();
  SetNullSpaces(spaces);
  if (configured_) {
    if (!same_kind) AdoptUsersKsp();
    if (!operators.rediscretises && HasType(PcOf(ksp_), PCMG))
      FFED_CALL(PCMGSetGalerkin(PcOf(ksp_), PC_MG_GALERKIN_BOTH));
    if (HasAnyType(PcOf(ksp_), PCLU, PCILU, PCCHOLESKY, PCICC, PCREDUNDANT)) Pin();
    return InstallOperators();
  }
  Pin();
  if (!same_kind) default_.emplace(ts_, Operators(), approximation_);
  default_->Describe(operators, stiffness);
  const bool unfit = default_->Current() == SolverKind::kTransform && !approximation_->Linearize(point);
  if (unfit) default_->AdvanceAfterFailure();
  if (unfit || !same_kind) ConfigureDefault();
  InstallOperators();
}

bool LinearSolver::FindsNullSpace(const Mass &mass) {
  PC pc = PcOf(ksp_);
  if (null_spaces_.right || !IsDirect() || examined_ksp_ == Object(ksp_.Get())->id) return false;
  examined_ksp_ = Object(ksp_.Get())->id;
  const Override quiet(pc->erroriffailure, PETSC_FALSE);
  FFED_CALL(KSPSetUp(ksp_));
  if (!OnAllRanks(Comm(ts_), Fetch(PCGetFailedReason, pc) == PC_NOERROR)) return false;
  hidden_null_space_ = FindHiddenNullSpace(matrix_, pc, mass, system_.Work());
  return hidden_null_space_ != nullptr;
}

LinearSolver::Strength LinearSolver::GetStrength() const {
  if (default_ && default_->Current() == SolverKind::kTransform) return Strength::kFair;
  const bool strong =
      ksp_ && HasAnyType(PcOf(ksp_), PCLU, PCCHOLESKY, PCREDUNDANT, PCSVD, PCMG, PCGAMG, PCHYPRE, PCML);
  return strong ? Strength::kStrong : Strength::kWeak;
}

bool LinearSolver::IsPreconditioned() const {
  return preconditioning_ || (default_ && default_->Current() == SolverKind::kTransform);
}

// A user who has chosen a Krylov method, or who watches or tightens it, means it to run.
bool LinearSolver::MayBypassKsp() const {
  KSP ksp = ksp_;
  return GetStrength() == Strength::kStrong && HasAnyType(ksp, KSPGMRES, KSPPREONLY) &&
         ksp->numbermonitors == 0 && ksp->rtol >= kPetscKspTolerance && !ksp->dscale && !null_spaces_.right;
}

void LinearSolver::Precondition(Vec b, Vec x) {
  FFED_CALL(PCApply(PcOf(ksp_), b, x));
  ++iterations_;
  ++ksp_.Get()->totalits;
  if (default_) work_ += default_->WorkOfSolve(1);
}

// Leaves x after two applications.
void LinearSolver::MeasureContraction(Vec b, Vec x) {
  PC pc = PcOf(ksp_);
  contraction_ = {kInfinity, kInfinity};
  const Override quiet(pc->erroriffailure, PETSC_FALSE);
  FFED_CALL(KSPSetUp(ksp_));
  FFED_CALL(KSPSetUpOnBlocks(ksp_));
  if (!OnAllRanks(Comm(ts_), Fetch(PCGetFailedReason, pc) == PC_NOERROR)) return;
  const auto [residual, error] = Scratches<2>(system_.Work());
  Precondition(b, x);
  FFED_CALL(MatMult(matrix_, x, residual));
  FFED_CALL(VecAYPX(residual, -1, b));
  Precondition(residual, error);
  contraction_ = {Norm(error) / Norm(x), Norm(residual) / Norm(b)};
  FFED_CALL(VecAXPY(x, 1, error));
}

bool LinearSolver::Solve(Vec b, Vec x, double tolerance, double bearable) {
  const double size = Norm(b);
  if (size == 0) FFED_CALL(VecZeroEntries(x));
  if (size == 0 || !std::isfinite(size)) return size == 0;
  tolerance = std::max(tolerance, kLeastTolerance);
  if (MayBypassKsp()) {
    const bool measures = !contraction_;
    if (measures) MeasureContraction(b, x);
    const auto [of_error, of_residual] = *contraction_;
    if (of_error <= bearable || kContractionMargin * std::max(of_error, of_residual) <= tolerance) {
      if (!measures) Precondition(b, x);
      if (std::isfinite(Norm(x))) return true;
    }
  }
  if (configured_) {
    if (TrySolve(b, x, tolerance)) return true;
    NoteFailure();
    ClearFailure();
    return false;
  }
  while (true) {
    const PetscInt before = iterations_;
    const bool solved = TrySolve(b, x, tolerance);
    work_ += default_->WorkOfSolve(iterations_ - before);
    if (solved) {
      if (default_->AdvanceIfSlow(iterations_ - before)) ConfigureDefault();
      return true;
    }
    const bool has_more = default_->AdvanceAfterFailure();
    if (!has_more) NoteFailure();
    ConfigureDefault();
    if (!has_more) return false;
  }
}

void LinearSolver::NoteFailure() {
  const KSPConvergedReason reason = ksp_.Get()->reason;
  failure_ = std::string(": the KSP (") + TypeName(ksp_.Get(), "?") + " with the PC " +
             TypeName(PcOf(ksp_), "?") + ") ";
  if (reason > 0) {
    failure_ += "reported success, but the true residual stayed large";
  } else {
    failure_ += std::string("stopped with ") + KSPConvergedReasons[reason] + " after " +
                std::to_string(ksp_.Get()->its) + " iterations";
  }
}

// A factorisation that has met a zero pivot would go on reporting it for every later matrix.
void LinearSolver::ClearFailure() {
  PC pc = PcOf(ksp_);
  if (HasAnyType(pc, PCILU, PCICC, PCLU, PCCHOLESKY, PCBJACOBI, PCREDUNDANT)) {
    FFED_CALL(PCReset(pc));
    InstallOperators();
  }
  FFED_CALL(PCSetFailedReason(pc, PC_NOERROR));
}

KSPConvergedReason LinearSolver::RunKsp(Vec b, Vec x) {
  if (!ksp_.Get()->guess_zero) FFED_CALL(VecZeroEntries(x));
  FFED_CALL(KSPSolve(ksp_, b, x));
  iterations_ += ksp_.Get()->its;
  // A KSP does this only under left preconditioning.
  if (null_spaces_.right && std::isfinite(Norm(x))) FFED_CALL(MatNullSpaceRemove(null_spaces_.right, x));
  return ksp_.Get()->reason;
}

bool LinearSolver::TrySolve(Vec b, Vec x, double tolerance) {
  KSP ksp = ksp_;
  if (ksp->rtol != kPetscKspTolerance) tolerance = std::min(tolerance, std::max(ksp->rtol, kLeastTolerance));
  // Right-hand sides shrink as the step converges, so an absolute tolerance would stop the work early.
  const Override relative(ksp->rtol, tolerance);
  const Override absolute(ksp->abstol, 0.0);
  // A shorter step cures most failures. It is for the TS to say when the run has failed.
  const Override quiet(ksp->errorifnotconverged, PETSC_FALSE);
  const double round = std::max(kLeastRound, kRoundPerWidth * std::sqrt(static_cast<double>(GlobalSize(b))));
  const bool in_rounds = ksp->max_it == kPetscKspIterations && round < kPetscKspIterations;
  const Override limit(ksp->max_it, in_rounds ? static_cast<PetscInt>(round) : ksp->max_it);
  const KSPConvergedReason reason = RunKsp(b, x);
  if (HasType(ksp, KSPPREONLY) || reason == KSP_CONVERGED_ITS)
    return Refine(b, x, tolerance, kSlowestRefinement);
  // The true residual would hold the part of b that lies outside the range of a singular matrix.
  if (reason > 0 && null_spaces_.right && !null_spaces_.left) return std::isfinite(Norm(x));
  if (reason > 0) return Refine(b, x, kHonestResidual, kSlowestRefinement);
  if (in_rounds && reason == KSP_DIVERGED_ITS) return Refine(b, x, tolerance, kSlowestRound);
  return reason != KSP_DIVERGED_PC_FAILED && tolerance < kStallingTolerance &&
         Refine(b, x, tolerance, kSlowestRefinement);
}

// Checks the true residual, and solves for it again until it is small enough.
bool LinearSolver::Refine(Vec b, Vec x, double tolerance, double slowest) {
  const auto [residual, correction] = Scratches<2>(system_.Work());
  if (!matrix_norm_) {
    FillNoise(correction, 1);
    FFED_CALL(MatMult(matrix_, correction, residual));
    matrix_norm_ = Norm(residual) / Norm(correction);
  }
  const double start = Norm(b);
  double previous = kInfinity;
  for (int sweep = 0; sweep < kMostRefinements; ++sweep) {
    FFED_CALL(MatMult(matrix_, x, residual));
    FFED_CALL(VecAYPX(residual, -1, b));
    if (null_spaces_.left) FFED_CALL(MatNullSpaceRemove(null_spaces_.left, residual));
    const double size = Norm(residual);
    // No solution removes the part of b that lies outside the range of a singular matrix.
    if (!(size < slowest * previous))
      return size <= kNestedRounding * start ||
             (null_spaces_.right && !null_spaces_.left && ksp_.Get()->reason > 0 && std::isfinite(size));
    if (size <= tolerance * start || size <= kBackwardError * *matrix_norm_ * Norm(x)) return true;
    previous = size;
    RunKsp(residual, correction);
    FFED_CALL(VecAXPY(x, 1, correction));
  }
  return false;
}

void LinearSolver::View(PetscViewer viewer) const {
  if (default_) {
    for (const std::string &change : default_->History())
      FFED_CALL(PetscViewerASCIIPrintf(viewer, "%s\n", change.c_str()));
  }
  if (ksp_) FFED_CALL(KSPView(ksp_, viewer));
}

}  // namespace ffed
