#include "linear/krylov/default_solver.hpp"

#include <petscdm.h>

namespace ffed {
namespace {

// Up to this size a factorisation is cheap enough to start with, and PETSc's own is as quick as any.
constexpr double kLargestForDirectFirst = 1e4;
// Beyond these sizes the factors would not fit in memory.
constexpr double kLargestDirectInPlane = 2e6;
constexpr double kLargestDirectInSpace = 1e5;
// A matrix lasts about a step: some six iterations of six solves.
constexpr double kSolvesPerSetUp = 36;
constexpr size_t kMostSolverChangesKept = 8;

// The iterations after which a solver counts as failed.
constexpr PetscInt kMostPreconditioned = 100;
constexpr PetscInt kMostMultigrid = 500;
constexpr PetscInt kMostUnpreconditioned = 2000;
constexpr PetscInt kUnpreconditionedRestart = 100;
// Added to a zero pivot. GMRES makes up for it.
constexpr double kPivotPerturbation = 1e-8;

// The best package that PETSc was built with, or null. All of these pivot. On grids MUMPS factorises two
// to three times faster than UMFPACK.
const char *DirectPackage([[maybe_unused]] bool parallel) {
#if defined(PETSC_HAVE_MKL_PARDISO)
  if (!parallel) return MATSOLVERMKL_PARDISO;
#endif
#if defined(PETSC_HAVE_SUITESPARSE) && !defined(PETSC_HAVE_MUMPS)
  if (!parallel) return MATSOLVERUMFPACK;
#endif
#if defined(PETSC_HAVE_MUMPS)
  return MATSOLVERMUMPS;
#elif defined(PETSC_HAVE_SUPERLU_DIST)
  return MATSOLVERSUPERLU_DIST;
#else
  return nullptr;
#endif
}

const char *NameOf(SolverKind kind) {
  constexpr std::array kSolverNames{"GMRES with transforms", "plain GMRES",  "GMRES with ILU", "PETSc's LU",
                                    "pivoting LU",           "perturbed LU", "GMRES with GAMG"};
  return kSolverNames[static_cast<size_t>(kind)];
}

bool IsDirect(SolverKind kind) {
  return kind == SolverKind::kBuiltInLu || kind == SolverKind::kPackagedLu ||
         kind == SolverKind::kPerturbedLu;
}

bool CanFactorise(const Workload &load) {
  return load.size <= (load.dimension <= 2 ? kLargestDirectInPlane : kLargestDirectInSpace);
}

// Nested dissection of a grid, whose separators are thicker the wider the stencil.
SolverWork DirectWork(const Workload &load) {
  constexpr double kFlopsPerUnit = 15;
  const double thickness = std::max(1.0, load.entries / (2 * load.dimension + 1));
  double fill = load.entries;
  double flops = kFlopsPerUnit * load.entries * load.entries;
  if (load.dimension > 1) {
    const bool plane = load.dimension == 2;
    fill = std::pow(thickness, 1.3) * (plane ? 4.4 * std::log2(load.size) : 15 * std::cbrt(load.size));
    flops = std::pow(thickness, 2.5) * (plane ? 20 * std::sqrt(load.size) : 4 * load.size);
  }
  return {fill + work::KrylovIteration(load), 8 * fill + flops / kFlopsPerUnit};
}

double WorkOfIteration(SolverKind kind, const Workload &load) {
  const double plain = work::KrylovIteration(load);
  if (kind == SolverKind::kTransform) return plain + 4 * work::kTransform;
  if (kind == SolverKind::kIncomplete) return plain + 2 * load.entries;
  if (kind == SolverKind::kMultigrid) return plain + 8 * load.entries;
  return IsDirect(kind) ? DirectWork(load).solve : plain;
}

// Without a coarse level, iterations grow as the root of the condition number.
SolverWork ExpectedWork(SolverKind kind, const Workload &load, double stiffness) {
  if (IsDirect(kind)) return DirectWork(load);
  const double iteration = WorkOfIteration(kind, load);
  if (kind == SolverKind::kTransform) return {10 * iteration, 4 * work::Function(load)};
  if (kind == SolverKind::kMultigrid) return {20 * iteration, 150 * load.entries};
  if (kind == SolverKind::kIncomplete)
    return {(2 + std::sqrt(stiffness)) * iteration, load.entries * load.entries};
  return {(2 + 4 * std::sqrt(stiffness)) * iteration, 0};
}

double Amortised(const SolverWork &cost) { return cost.solve + cost.set_up / kSolvesPerSetUp; }

// The pivot threshold is absolute, which would make the units of the problem matter.
void UseFactorisation(PC pc, PCType type, const char *package = nullptr) {
  FFED_CALL(PCSetType(pc, type));
  FFED_CALL(PCFactorSetZeroPivot(pc, 0));
  if (package) FFED_CALL(PCFactorSetMatSolverType(pc, package));
}

// The serial PC that does the work: pc itself, or a copy of the whole problem on each rank.
PC SerialPc(PC pc) {
  if (RankCount(Comm(pc)) == 1) return pc;
  FFED_CALL(PCSetType(pc, PCREDUNDANT));
  return PcOf(Fetch(PCRedundantGetKSP, pc));
}

PetscErrorCode ApplyApproximation(PC pc, Vec b, Vec x) {
  return Guard([&] {
    Resolvent *approximation = nullptr;
    FFED_CALL(PCShellGetContext(pc, &approximation));
    approximation->Resolve(b, x);
  });
}

}  // namespace

int SpaceDimension(TS ts) {
  const PetscInt dimension = Fetch(DMGetDimension, DmOf(ts));
  return dimension >= 1 ? static_cast<int>(dimension) : Workload().dimension;
}

double EntriesPerRow(Mat matrix) {
  if (!matrix || !HasEntries(matrix)) return 0;
  return Nonzeros(matrix, MAT_GLOBAL_SUM) /
         std::max(1.0, static_cast<double>(Fetch(MatGetSize, matrix).first));
}

DefaultSolver::DefaultSolver(TS ts, const ShiftedOperators &operators, Resolvent *approximation)
    : parallel_(RankCount(Comm(ts)) > 1), approximation_(approximation) {
  load_.size = static_cast<double>(Fetch(MatGetSize, operators.matrix).first);
  load_.dimension = SpaceDimension(ts);
  if (approximation && !operators.null_spaces.right) kinds_.push_back(SolverKind::kTransform);
  if (!operators.preconditioning || !HasEntries(operators.preconditioning)) {
    kinds_.push_back(SolverKind::kUnpreconditioned);
    return;
  }

  const bool small = load_.size <= kLargestForDirectFirst;
  if (!small) kinds_.push_back(SolverKind::kIncomplete);
  const bool knows_dimension = Fetch(DMGetDimension, DmOf(ts)) >= 1;
  if (!CanFactorise(load_) || (!knows_dimension && load_.size > kLargestDirectInSpace)) {
    kinds_.push_back(SolverKind::kMultigrid);
    return;
  }
  const bool has_package =
      DirectPackage(parallel_) && HasAnyType(operators.preconditioning, MATSEQAIJ, MATMPIAIJ);
  // A band has no dense fronts for a package to gain on.
  if (small || !has_package || (load_.dimension == 1 && !parallel_)) kinds_.push_back(SolverKind::kBuiltInLu);
  if (has_package) kinds_.push_back(SolverKind::kPackagedLu);
  kinds_.push_back(SolverKind::kPerturbedLu);
  // The matrix that goes with differenced products may be wrong enough to do harm.
  if (!HasEntries(operators.matrix)) kinds_.push_back(SolverKind::kUnpreconditioned);
}

void DefaultSolver::Describe(const ShiftedOperators &operators, double stiffness) {
  if (load_.entries == 0)
    load_.entries = std::max(EntriesPerRow(operators.preconditioning), 2.0 * load_.dimension + 1);
  stiffness_ = stiffness;
}

void DefaultSolver::Configure(KSP ksp, const ShiftedOperators &operators, bool is_exact) const {
  PC pc = PcOf(ksp);
  const bool triangular =
      operators.preconditioning && HasAnyType(operators.preconditioning, MATSEQSBAIJ, MATMPISBAIJ);
  PetscInt most_iterations = kMostPreconditioned;
  FFED_CALL(KSPSetType(ksp, KSPGMRES));
  switch (Current()) {
    case SolverKind::kTransform:
      FFED_CALL(PCSetType(pc, PCSHELL));
      FFED_CALL(PCShellSetName(pc, "transforms of the averaged Jacobian"));
      FFED_CALL(PCShellSetContext(pc, approximation_));
      FFED_CALL(PCShellSetApply(pc, ApplyApproximation));
      break;
    case SolverKind::kUnpreconditioned:
      FFED_CALL(PCSetType(pc, PCNONE));
      FFED_CALL(KSPGMRESSetRestart(ksp, kUnpreconditionedRestart));
      FFED_CALL(KSPGMRESSetCGSRefinementType(ksp, KSP_GMRES_CGS_REFINE_IFNEEDED));
      most_iterations = kMostUnpreconditioned;
      break;
    case SolverKind::kIncomplete:
      if (parallel_) {
        FFED_CALL(PCSetType(pc, PCBJACOBI));
      } else {
        UseFactorisation(pc, triangular ? PCICC : PCILU);
      }
      break;
    case SolverKind::kBuiltInLu:
      UseFactorisation(SerialPc(pc), triangular ? PCCHOLESKY : PCLU);
      break;
    case SolverKind::kPackagedLu:
      UseFactorisation(pc, PCLU, DirectPackage(parallel_));
      break;
    case SolverKind::kPerturbedLu:
      FFED_CALL(PCSetType(SerialPc(pc), triangular ? PCCHOLESKY : PCLU));
      FFED_CALL(PCFactorSetShiftType(SerialPc(pc), MAT_SHIFT_NONZERO));
      FFED_CALL(PCFactorSetShiftAmount(SerialPc(pc), kPivotPerturbation));
      if (!operators.null_spaces.right) FFED_CALL(KSPSetPCSide(ksp, PC_RIGHT));
      break;
    case SolverKind::kMultigrid:
      FFED_CALL(PCSetType(pc, PCGAMG));
      most_iterations = kMostMultigrid;
      break;
  }
  if (is_exact && (Current() == SolverKind::kBuiltInLu || Current() == SolverKind::kPackagedLu))
    FFED_CALL(KSPSetType(ksp, KSPPREONLY));
  FFED_CALL(KSPSetTolerances(ksp, PETSC_DEFAULT, 0, PETSC_DEFAULT, most_iterations));
}

void DefaultSolver::MoveTo(size_t position, const char *cause) {
  if (history_.size() < kMostSolverChangesKept && position != position_)
    history_.push_back(std::string(NameOf(Current())) + cause + NameOf(kinds_[position]));
  position_ = position;
  rule_ = {};
}

bool DefaultSolver::AdvanceAfterFailure() {
  const bool exhausted = position_ + 1 == kinds_.size();
  MoveTo(exhausted ? 0 : position_ + 1, " failed, so the KSP went on to ");
  return !exhausted;
}

bool DefaultSolver::AdvanceIfSlow(PetscInt iterations) {
  if (IsDirect(Current()) || position_ + 1 == kinds_.size()) return false;
  const auto expected = [&](size_t position) { return ExpectedWork(kinds_[position], load_, stiffness_); };
  size_t best = position_ + 1;
  for (size_t position = best; position < kinds_.size(); ++position) {
    if (Amortised(expected(position)) < Amortised(expected(best))) best = position;
  }
  rule_.Add(WorkOfSolve(iterations), Amortised(expected(best)));
  if (!rule_.Pays(expected(best).set_up + expected(best).solve)) return false;
  MoveTo(best, " was slow, so the KSP went on to ");
  return true;
}

double DefaultSolver::WorkOfSolve(PetscInt iterations) const {
  // An iterative method applies its preconditioner once more than it iterates.
  const double applications = static_cast<double>(iterations) + (IsDirect(Current()) ? 0 : 1);
  return Amortised(
      {applications * WorkOfIteration(Current(), load_), ExpectedWork(Current(), load_, stiffness_).set_up});
}

double DefaultSolver::ExpectedWorkOfSolve(const Workload &load, double stiffness, bool has_transform) {
  const auto on = [&](SolverKind kind) { return Amortised(ExpectedWork(kind, load, stiffness)); };
  return std::min({on(CanFactorise(load) ? SolverKind::kPackagedLu : SolverKind::kMultigrid),
                   on(SolverKind::kIncomplete), has_transform ? on(SolverKind::kTransform) : kInfinity});
}

}  // namespace ffed
