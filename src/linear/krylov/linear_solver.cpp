#include "linear/krylov/linear_solver.hpp"

#include <petsc/private/kspimpl.h>

#include <sstream>

namespace ffed {
namespace {

constexpr double kPetscDefaultTolerance = 1e-5;
constexpr double kLeastTolerance = 1e-14;
// A singular preconditioner hides part of the residual from a Krylov method. A true residual this small
// shows that it has not.
constexpr double kHonestResidual = 0.1;
// Below this a Krylov method may stall or break down for rounding alone, and refinement can finish.
constexpr double kStallingTolerance = 1e-8;
// Nested iterations stall at about this relative residual, which is as far as they can go.
constexpr double kNestedRounding = 1e-11;
// A backward error of this many roundings is as small as any solver gives.
constexpr double kBackwardError = 64 * kEpsilon;
constexpr double kSlowestRefinement = 0.9;
constexpr int kMostRefinements = 100;

bool HasSolverOptions(TS ts, const std::string &prefix) {
  char *all = nullptr;
  FFED_CALL(PetscOptionsGetAll(Object(ts)->options, &all));
  std::istringstream words(all);
  FFED_CALL(PetscFree(all));
  for (std::string word; words >> word;) {
    for (const char *family : {"ksp_", "pc_", "sub_"}) {
      if (word.rfind("-" + prefix + family, 0) == 0) return true;
    }
  }
  return false;
}

}  // namespace

bool UserConfiguredKsp(TS ts) {
  KSP ksp = KspOf(ts);
  PC pc = PcOf(ksp);
  const bool default_types = (!Object(ksp)->type_name || HasType(ksp, KSPGMRES)) &&
                             (!Object(pc)->type_name || HasAnyType(pc, PCILU, PCICC, PCBJACOBI));
  return !default_types || ksp->numbermonitors > 0 || HasSolverOptions(ts, Prefix(ksp));
}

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

void LinearSolver::FollowLadder() {
  CreateKsp();
  InstallOperators();
  ladder_->Configure(ksp_, Operators());
}

void LinearSolver::SetOperators(const ShiftedOperators &operators, double stiffness,
                                const LinearizationPoint &point) {
  const bool same_kind = ksp_ && (preconditioning_ != nullptr) == (operators.preconditioning != nullptr);
  matrix_ = OwnedMat::Share(operators.matrix);
  preconditioning_ = OwnedMat::Share(operators.preconditioning);
  matrix_norm_.reset();
  if (configured_) {
    if (!same_kind) AdoptUsersKsp();
    if (!operators.rediscretises && HasType(PcOf(ksp_), PCMG))
      FFED_CALL(PCMGSetGalerkin(PcOf(ksp_), PC_MG_GALERKIN_BOTH));
    return InstallOperators();
  }
  if (!same_kind) ladder_.emplace(ts_, operators, approximation_);
  ladder_->Describe(operators, stiffness);
  const bool unfit = ladder_->Current() == Rung::kTransform && !approximation_->Linearize(point);
  if (unfit) ladder_->ClimbAfterFailure();
  if (unfit || !same_kind) FollowLadder();
  InstallOperators();
}

LinearSolver::Strength LinearSolver::GetStrength() const {
  if (ladder_ && ladder_->Current() == Rung::kTransform) return Strength::kFair;
  const bool strong =
      ksp_ && HasAnyType(PcOf(ksp_), PCLU, PCCHOLESKY, PCREDUNDANT, PCSVD, PCMG, PCGAMG, PCHYPRE, PCML);
  return strong ? Strength::kStrong : Strength::kWeak;
}

bool LinearSolver::IsPreconditioned() const {
  return preconditioning_ || (ladder_ && ladder_->Current() == Rung::kTransform);
}

bool LinearSolver::Solve(Vec b, Vec x, double tolerance) {
  const double size = Norm(b);
  if (size == 0) FFED_CALL(VecZeroEntries(x));
  if (size == 0 || !std::isfinite(size)) return size == 0;
  tolerance = std::max(tolerance, kLeastTolerance);
  if (configured_) {
    const bool solved = TrySolve(b, x, tolerance);
    if (!solved) ClearFailure();
    return solved;
  }
  while (true) {
    const PetscInt before = iterations_;
    const bool solved = TrySolve(b, x, tolerance);
    work_ += ladder_->WorkOfSolve(iterations_ - before);
    if (solved) {
      if (ladder_->ClimbIfSlow(iterations_ - before)) FollowLadder();
      return true;
    }
    const bool has_more = ladder_->ClimbAfterFailure();
    FollowLadder();
    if (!has_more) return false;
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
  return ksp_.Get()->reason;
}

bool LinearSolver::TrySolve(Vec b, Vec x, double tolerance) {
  KSP ksp = ksp_;
  if (ksp->rtol != kPetscDefaultTolerance)
    tolerance = std::min(tolerance, std::max(ksp->rtol, kLeastTolerance));
  // Right-hand sides shrink as the step converges, so an absolute tolerance would stop the work early.
  const Override relative(ksp->rtol, tolerance);
  const Override absolute(ksp->abstol, 0.0);
  const KSPConvergedReason reason = RunKsp(b, x);
  if (HasType(ksp, KSPPREONLY) || reason == KSP_CONVERGED_ITS) return Refine(b, x, tolerance);
  if (reason > 0) return Refine(b, x, kHonestResidual);
  return reason != KSP_DIVERGED_PC_FAILED && tolerance < kStallingTolerance && Refine(b, x, tolerance);
}

// Checks the true residual, and solves for it again until it is small enough.
bool LinearSolver::Refine(Vec b, Vec x, double tolerance) {
  const Scratch residual(system_.Work());
  const Scratch correction(system_.Work());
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
    const double size = Norm(residual);
    if (!(size < kSlowestRefinement * previous)) return size <= kNestedRounding * start;
    if (size <= tolerance * start || size <= kBackwardError * *matrix_norm_ * Norm(x)) return true;
    previous = size;
    RunKsp(residual, correction);
    FFED_CALL(VecAXPY(x, 1, correction));
  }
  return false;
}

void LinearSolver::View(PetscViewer viewer) const {
  if (ladder_) {
    for (const std::string &climb : ladder_->History())
      FFED_CALL(PetscViewerASCIIPrintf(viewer, "%s\n", climb.c_str()));
  }
  if (ksp_) FFED_CALL(KSPView(ksp_, viewer));
}

}  // namespace ffed
