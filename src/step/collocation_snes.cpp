#include "step/collocation_snes.hpp"

#include <petsc/private/snesimpl.h>

#include "ffed/ffed.h"

namespace ffed {
namespace {

// PETSc's defaults, by which we tell what the user has left alone.
constexpr double kDefaultAbsolute = 1e-50;
constexpr double kDefaultRelative = 1e-8;
constexpr PetscInt kDefaultIterations = 50;

// Far more than an iteration that is still making progress needs, so that Convergence decides.
constexpr PetscInt kMostIterations = 300;
constexpr PetscInt kMostEvaluations = 100 * kMostIterations;
// Each product is a residual, so Newton's steps are rough, and GMRES is never restarted.
constexpr double kNewtonForcing = 1e-2;
constexpr PetscInt kMostNewtonProducts = 30;
// A line search that needs a shorter step than this, or more trials, will not reach the solution.
constexpr double kShortestNewtonStep = 1e-4;
constexpr PetscInt kMostLineSearchTrials = 12;
// PETSc's default limit on the length of a step is absolute, which would make the units matter.
constexpr double kLongestNewtonStep = 1e150;

OwnedSNES CreateSnes(TS ts, const char *suffix, SNESType type) {
  OwnedSNES snes;
  FFED_CALL(SNESCreate(Comm(ts), snes.Out()));
  FFED_CALL(PetscObjectIncrementTabLevel(Object(snes.Get()), Object(ts), 1));
  InheritOptions(Object(ts), Object(snes.Get()), suffix);
  FFED_CALL(SNESSetType(snes, type));
  FFED_CALL(SNESSetTolerances(snes, kDefaultAbsolute, kDefaultRelative, kDefaultRelative, kMostIterations,
                              kMostEvaluations));
  // The function is already preconditioned, so the Krylov method of a Newton type needs no PC.
  KSP ksp = Fetch(SNESGetKSP, snes.Get());
  InheritOptions(Object(ts), Object(ksp), kNewtonSuffix);
  FFED_CALL(PCSetType(PcOf(ksp), PCNONE));
  FFED_CALL(KSPSetTolerances(ksp, kNewtonForcing, 0, PETSC_DEFAULT, kMostNewtonProducts));
  FFED_CALL(SNESSetMaxLinearSolveFailures(snes, kMostIterations));
  return snes;
}

// These, and nonlinear preconditioners, need the program's DM or pointwise solver, which know no stacks.
bool AsksForGridSolver(TS ts, SNES snes) {
  std::array<char, 64> type{};
  PetscBool has_preconditioner = PETSC_FALSE;
  const char *prefix = Object(snes)->prefix;
  FFED_CALL(
      PetscOptionsGetString(Object(ts)->options, prefix, "-snes_type", type.data(), type.size(), nullptr));
  FFED_CALL(PetscOptionsHasName(Object(ts)->options, prefix, "-npc_snes_type", &has_preconditioner));
  constexpr std::array<std::string_view, 5> kGridTypes{SNESFAS, SNESNASM, SNESASPIN, SNESPATCH, SNESNGS};
  return has_preconditioner || std::count(kGridTypes.begin(), kGridTypes.end(), type.data()) > 0;
}

}  // namespace

OwnedSNES CreateCollocationSnes(TS ts) { return CreateSnes(ts, "", SNESFFEDMIXING); }

void SetSnesFromOptions(TS ts, SNES snes, const char *suffix) {
  InheritOptions(Object(ts), Object(snes), suffix);
  InheritOptions(Object(ts), Object(Fetch(SNESGetKSP, snes)), kNewtonSuffix);
  if (AsksForGridSolver(ts, snes)) {
    FFED_CALL(
        PetscInfo(ts, "The SNES options are for a solver that needs the DM, so ffed passes them over\n"));
    return;
  }
  FFED_CALL(SNESSetFromOptions(snes));
  // Long steps are found by failing. It is for the TS to say when the run has failed.
  FFED_CALL(SNESSetErrorIfNotConverged(snes, PETSC_FALSE));
  // These options describe the state-sized Jacobian, not the stacked one.
  snes->mf = snes->mf_operator = PETSC_FALSE;
  FFED_REQUIRE(!HasAnyType(snes, SNESVINEWTONRSLS, SNESVINEWTONSSLS), Comm(ts), PETSC_ERR_SUP,
               "ffed does not support variable bounds, and so not -snes_type %s", Object(snes)->type_name);
}

OwnedSNES CreateFallbackSnes(TS ts) {
  OwnedSNES snes = CreateSnes(ts, kNewtonSuffix, SNESNEWTONLS);
  SNESLineSearch search = Fetch(SNESGetLineSearch, snes.Get());
  FFED_CALL(SNESLineSearchSetOrder(search, SNES_LINESEARCH_ORDER_QUADRATIC));
  FFED_CALL(SNESLineSearchSetTolerances(search, kShortestNewtonStep, kLongestNewtonStep, PETSC_DEFAULT,
                                        PETSC_DEFAULT, PETSC_DEFAULT, kMostLineSearchTrials));
  snes.Get()->stol = 0;
  return snes;
}

// The type qn destroys a matrix there that only its constructor makes.
void ResetSnes(TS ts, SNES snes, const char *suffix) {
  if (!snes->vec_func) return;
  FFED_CALL(SNESReset(snes));
  if (!HasType(snes, SNESQN)) return;
  FFED_CALL(SNESSetType(snes, SNESFFEDMIXING));
  FFED_CALL(SNESSetType(snes, SNESQN));
  FFED_CALL(SNESMonitorCancel(snes));
  SetSnesFromOptions(ts, snes, suffix);
}

// Monitors from options are on both already.
void ForwardMonitors(TS ts, SNES snes) {
  if (SnesOf(ts)->numbermonitors <= snes->numbermonitors) return;
  FFED_CALL(SNESMonitorCancel(snes));
  const auto forward = [](SNES /*ours*/, PetscInt iteration, PetscReal norm, void *host) {
    return Guard([&] {
      TS owner = static_cast<TS>(host);
      const Override solution(SnesOf(owner)->vec_sol, Fetch(TSGetSolution, owner));
      FFED_CALL(SNESMonitor(SnesOf(owner), iteration, norm));
    });
  };
  FFED_CALL(SNESMonitorSet(snes, forward, ts, nullptr));
}

UserTolerances ReadUserTolerances(TS ts, SNES snes) {
  UserTolerances user;
  for (SNES source : {SnesOf(ts), snes}) {
    if (source->abstol != kDefaultAbsolute) user.absolute = source->abstol;
    if (source->rtol != kDefaultRelative) user.relative = source->rtol;
    if (source->stol != kDefaultRelative) user.of_state = source->stol;
  }
  return user;
}

// The program's limit applies to Newton types, for which it was meant. Mixing takes more and cheaper
// iterations, so there the program can only raise ours.
PetscInt IterationLimit(TS ts, SNES snes) {
  const PetscInt programs = SnesOf(ts)->max_its;
  const bool applies = snes->max_its == kMostIterations && programs != kDefaultIterations &&
                       (snes->usesksp == PETSC_TRUE || programs > kMostIterations);
  return applies ? programs : snes->max_its;
}

}  // namespace ffed
