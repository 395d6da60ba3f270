#include "linear/krylov/linear_solver.hpp"

#include <petsc/private/kspimpl.h>

#include <sstream>

#include "support/matrices.hpp"

namespace ffed {
namespace {

constexpr double kPetscDefaultTolerance = 1e-5;
constexpr double kLeastTolerance = 1e-14;
constexpr Index kLargestForDirectFirst = 10000;

#if defined(PETSC_HAVE_MUMPS)
constexpr const char *kParallelPivoting = MATSOLVERMUMPS;
#elif defined(PETSC_HAVE_SUPERLU_DIST)
constexpr const char *kParallelPivoting = MATSOLVERSUPERLU_DIST;
#else
constexpr const char *kParallelPivoting = nullptr;
#endif
#if defined(PETSC_HAVE_SUITESPARSE)
constexpr const char *kSerialPivoting = MATSOLVERUMFPACK;
#else
constexpr const char *kSerialPivoting = kParallelPivoting;
#endif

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

// The pivot threshold is absolute, which would make the units of the problem matter.
void UseFactorisation(PC pc, PCType type, const char *package = nullptr) {
  FFED_CALL(PCSetType(pc, type));
  FFED_CALL(PCFactorSetZeroPivot(pc, 0));
  if (package) FFED_CALL(PCFactorSetMatSolverType(pc, package));
}

// The serial PC that does the work: pc itself, or a copy of the whole problem on each rank.
PC SerialPc(PC pc) {
  if (RankCount(Comm(pc)) == 1) return pc;
  KSP inner = nullptr;
  FFED_CALL(PCSetType(pc, PCREDUNDANT));
  FFED_CALL(PCRedundantGetKSP(pc, &inner));
  return PcOf(inner);
}

}  // namespace

bool UserConfiguredKsp(TS ts) {
  KSP ksp = KspOf(ts);
  PC pc = PcOf(ksp);
  const bool default_types = (!Object(ksp)->type_name || HasType(ksp, KSPGMRES)) &&
                             (!Object(pc)->type_name || HasAnyType(pc, PCILU, PCICC, PCBJACOBI));
  return !default_types || ksp->numbermonitors > 0 || HasSolverOptions(ts, Prefix(ksp));
}

LinearSolver::LinearSolver(TS ts, Role role)
    : ts_(ts),
      role_(role),
      configured_(role == Role::kMass ? HasSolverOptions(ts, Prefix(ts) + "ts_ffed_mass_")
                                      : UserConfiguredKsp(ts)) {}

void LinearSolver::CreateKsp() {
  FFED_CALL(KSPCreate(Comm(ts_), ksp_.Out()));
  FFED_CALL(PetscObjectIncrementTabLevel(Object(ksp_.Get()), Object(ts_), 2));
  if (role_ == Role::kMass) {
    InheritOptions(Object(ts_), Object(ksp_.Get()), "ts_ffed_mass_");
  } else {
    InheritOptions(Object(KspOf(ts_)), Object(ksp_.Get()), "");
  }
}

void LinearSolver::SetOperators(Mat matrix, Mat preconditioning, bool rediscretises) {
  // PETSc's default preconditioners need entries, but one that the user chose may not.
  const bool usable = preconditioning &&
                      (HasEntries(preconditioning) || !HasAnyType(PcOf(KspOf(ts_)), PCILU, PCICC, PCBJACOBI));
  const bool same_kind = ksp_ && (preconditioning_ != nullptr) == (preconditioning != nullptr);
  matrix_ = OwnedMat::Share(matrix);
  preconditioning_ = OwnedMat::Share(preconditioning);
  matrix_norm_ = -1;
  if (!same_kind && !configured_) {
    ChooseLadder();
    Climb(0);
  } else if (!same_kind && role_ == Role::kStep && (usable || UsesShell())) {
    ksp_ = OwnedKSP::Share(KspOf(ts_));
  } else if (!same_kind) {
    CreateKsp();
    FFED_CALL(compat::KSPSetPassiveDM(ksp_, DmOf(ts_)));
    FFED_CALL(KSPSetFromOptions(ksp_));
    if (!usable) FFED_CALL(PCSetType(PcOf(ksp_), PCNONE));
  }
  if (!rediscretises && HasType(PcOf(ksp_), PCMG))
    FFED_CALL(PCMGSetGalerkin(PcOf(ksp_), PC_MG_GALERKIN_BOTH));
  FFED_CALL(KSPSetOperators(ksp_, matrix, preconditioning ? preconditioning : matrix));
}

void LinearSolver::ChooseLadder() {
  if (!preconditioning_ || !HasEntries(preconditioning_)) {
    ladder_ = {Rung::kUnpreconditioned};
    return;
  }
  PetscInt size = 0;
  const PetscInt dimension = Fetch(DMGetDimension, DmOf(ts_));
  FFED_CALL(MatGetSize(matrix_, &size, nullptr));

  const bool parallel = RankCount(Comm(ts_)) > 1;
  const bool can_pivot = (parallel ? kParallelPivoting : kSerialPivoting) &&
                         HasAnyType(preconditioning_.Get(), MATSEQAIJ, MATMPIAIJ);
  const bool small = size <= kLargestForDirectFirst;
  ladder_.clear();
  if (!small) ladder_.push_back(Rung::kIncomplete);
  if (size > (dimension == 1 || dimension == 2 ? 2000000 : 100000)) {
    ladder_.push_back(Rung::kMultigrid);
    return;
  }
  if (small || !parallel || !can_pivot) ladder_.push_back(Rung::kDirect);
  if (can_pivot) ladder_.push_back(Rung::kPivoting);
  ladder_.push_back(Rung::kPerturbed);
}

void LinearSolver::Climb(size_t rung) {
  rung_ = rung;
  CreateKsp();
  PC pc = PcOf(ksp_);
  FFED_CALL(KSPSetOperators(ksp_, matrix_, preconditioning_ ? preconditioning_ : matrix_));
  FFED_CALL(KSPSetType(ksp_, KSPGMRES));
  PetscInt most_iterations = 100;
  const bool parallel = RankCount(Comm(ts_)) > 1;
  switch (ladder_[rung]) {
    case Rung::kUnpreconditioned:
      FFED_CALL(PCSetType(pc, PCNONE));
      FFED_CALL(KSPGMRESSetRestart(ksp_, 100));
      FFED_CALL(KSPGMRESSetCGSRefinementType(ksp_, KSP_GMRES_CGS_REFINE_IFNEEDED));
      most_iterations = 2000;
      break;
    case Rung::kIncomplete:
      if (parallel) {
        FFED_CALL(PCSetType(pc, PCBJACOBI));
      } else {
        UseFactorisation(pc, HasType(preconditioning_.Get(), MATSEQSBAIJ) ? PCICC : PCILU);
      }
      break;
    case Rung::kDirect:
      UseFactorisation(SerialPc(pc),
                       HasAnyType(preconditioning_.Get(), MATSEQSBAIJ, MATMPISBAIJ) ? PCCHOLESKY : PCLU);
      break;
    case Rung::kPivoting:
      UseFactorisation(pc, PCLU, parallel ? kParallelPivoting : kSerialPivoting);
      break;
    case Rung::kPerturbed:
      FFED_CALL(PCSetType(SerialPc(pc),
                          HasAnyType(preconditioning_.Get(), MATSEQSBAIJ, MATMPISBAIJ) ? PCCHOLESKY : PCLU));
      FFED_CALL(PCFactorSetShiftType(SerialPc(pc), MAT_SHIFT_NONZERO));
      FFED_CALL(PCFactorSetShiftAmount(SerialPc(pc), 1e-8));
      FFED_CALL(KSPSetPCSide(ksp_, PC_RIGHT));
      break;
    case Rung::kMultigrid:
      FFED_CALL(PCSetType(pc, PCGAMG));
      most_iterations = 500;
      break;
  }
  const bool exact = (ladder_[rung] == Rung::kDirect || ladder_[rung] == Rung::kPivoting) &&
                     matrix_.Get() == preconditioning_.Get();
  if (exact) FFED_CALL(KSPSetType(ksp_, KSPPREONLY));
  FFED_CALL(KSPSetTolerances(ksp_, kPetscDefaultTolerance, 0, 1e5, most_iterations));
}

bool LinearSolver::UsesShell() const {
  return role_ == Role::kStep && HasAnyType(PcOf(KspOf(ts_)), PCSHELL, "python");
}

bool LinearSolver::IsStrong() const {
  return ksp_ && HasAnyType(PcOf(ksp_), PCLU, PCCHOLESKY, PCREDUNDANT, PCSVD, PCMG, PCGAMG, PCHYPRE, PCML);
}

bool LinearSolver::Solve(Vec b, Vec x, double tolerance) {
  const double size = Norm(b);
  if (size == 0) FFED_CALL(VecZeroEntries(x));
  if (size == 0 || !std::isfinite(size)) return size == 0;
  while (!TrySolve(b, x, std::max(tolerance, kLeastTolerance))) {
    if (configured_) return ClearFailure(), false;
    // If every rung fails the matrix is to blame, and the next one may be easy again.
    const bool exhausted = rung_ + 1 == ladder_.size();
    Climb(exhausted ? 0 : rung_ + 1);
    if (exhausted) return false;
  }
  return true;
}

// A factorisation that has met a zero pivot would go on reporting it for every later matrix.
void LinearSolver::ClearFailure() {
  PC pc = PcOf(ksp_);
  if (HasAnyType(pc, PCILU, PCICC, PCLU, PCCHOLESKY, PCBJACOBI, PCREDUNDANT)) {
    FFED_CALL(PCReset(pc));
    FFED_CALL(KSPSetOperators(ksp_, matrix_, preconditioning_ ? preconditioning_ : matrix_));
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
  // A singular preconditioner hides part of the residual from the Krylov method.
  if (reason > 0) return Refine(b, x, 0.1);
  // A Krylov method stalls or breaks down when asked for more than rounding allows.
  return reason != KSP_DIVERGED_PC_FAILED && tolerance < 1e-8 && Refine(b, x, tolerance);
}

// Checks the true residual, and solves for it again until it is small enough.
bool LinearSolver::Refine(Vec b, Vec x, double tolerance) {
  Vec residual = Lazily(residual_, b);
  Vec correction = Lazily(correction_, b);
  if (matrix_norm_ < 0) {
    FillNoise(correction, 1);
    FFED_CALL(MatMult(matrix_, correction, residual));
    matrix_norm_ = Norm(residual) / Norm(correction);
  }
  const double target = tolerance * Norm(b);
  double previous = kInfinity;
  for (int sweep = 0; sweep < 100; ++sweep) {
    FFED_CALL(MatMult(matrix_, x, residual));
    FFED_CALL(VecAYPX(residual, -1, b));
    const double size = Norm(residual);
    // Nested iterations may stall a little above rounding, which is as far as they can go.
    if (!(size < 0.9 * previous)) return size <= 1e-11 * target / tolerance;
    if (size <= target || size <= 64 * kEpsilon * matrix_norm_ * Norm(x)) return true;
    previous = size;
    RunKsp(residual, correction);
    FFED_CALL(VecAXPY(x, 1, correction));
  }
  return false;
}

}  // namespace ffed
