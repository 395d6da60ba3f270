#include "step/collocation_solver.hpp"

#include <petsc/private/snesimpl.h>
#include <petscdmshell.h>

#include "ffed/ffed.h"
#include "step/mixing_snes.hpp"
#include "support/matrices.hpp"

namespace ffed {
namespace {

// PETSc's defaults, by which we tell what the user has left alone.
constexpr double kDefaultAbsolute = 1e-50;
constexpr double kDefaultRelative = 1e-8;
constexpr PetscInt kDefaultIterations = 50;

constexpr PetscInt kMostIterations = 300;

// The function is already preconditioned, so the Krylov method of a Newton type needs no PC.
void ConfigureNewtonKsp(TS ts, SNES snes) {
  KSP ksp = Fetch(SNESGetKSP, snes);
  InheritOptions(Object(ts), Object(ksp), "ts_ffed_newton_");
  FFED_CALL(PCSetType(PcOf(ksp), PCNONE));
  FFED_CALL(KSPSetTolerances(ksp, 1e-2, 0, PETSC_DEFAULT, 30));
  FFED_CALL(SNESSetMaxLinearSolveFailures(snes, kMostIterations));
}

OwnedSNES CreateSnes(TS ts, const char *suffix, SNESType type) {
  OwnedSNES snes;
  FFED_CALL(SNESCreate(Comm(ts), snes.Out()));
  FFED_CALL(PetscObjectIncrementTabLevel(Object(snes.Get()), Object(ts), 1));
  InheritOptions(Object(ts), Object(snes.Get()), suffix);
  FFED_CALL(SNESSetType(snes, type));
  FFED_CALL(SNESSetTolerances(snes, kDefaultAbsolute, kDefaultRelative, kDefaultRelative, kMostIterations,
                              100 * kMostIterations));
  ConfigureNewtonKsp(ts, snes);
  return snes;
}

}  // namespace

OwnedSNES CreateCollocationSnes(TS ts) { return CreateSnes(ts, "", SNESFFEDMIXING); }

void SetCollocationSnesFromOptions(TS ts, SNES snes) {
  InheritOptions(Object(ts), Object(snes), "");
  ConfigureNewtonKsp(ts, snes);
  FFED_CALL(SNESSetFromOptions(snes));
  // These options describe the state-sized Jacobian, not the stacked one.
  snes->mf = snes->mf_operator = PETSC_FALSE;
  FFED_REQUIRE(!HasAnyType(snes, SNESVINEWTONRSLS, SNESVINEWTONSSLS), Comm(ts), PETSC_ERR_SUP,
               "ffed does not support variable bounds, and so not -snes_type %s", Object(snes)->type_name);
}

CollocationSolver::CollocationSolver(TS ts, SNES snes, Equations &equations, const Accuracy &accuracy,
                                     Vec model, Index r, bool checks_domain)
    : ts_(ts),
      snes_(snes),
      equations_(equations),
      accuracy_(accuracy),
      checks_domain_(checks_domain),
      correction_(MakeStack(model, r)),
      jacobian_(MakeShell(correction_, [this](Vec v, Vec product) { ApplyJacobian(v, product); })) {
  Bind(snes_);
  // Monitors that the program set on the SNES of the TS. Those from options are on both already.
  if (SnesOf(ts)->numbermonitors > snes->numbermonitors) {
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
}

CollocationSolver::~CollocationSolver() { (void)SNESReset(snes_); }

void CollocationSolver::Bind(SNES snes) {
  Owned<DM, DMDestroy> dm;
  FFED_CALL(DMShellCreate(Comm(ts_), dm.Out()));
  FFED_CALL(SNESSetDM(snes, dm));
  const auto function = [](SNES self, Vec d, Vec correction, void *context) {
    return Guard([&] {
      if (static_cast<CollocationSolver *>(context)->Evaluate(d, correction) == Status::kInnerFailure) {
        self->reason = SNES_DIVERGED_LINEAR_SOLVE;
      }
    });
  };
  const auto jacobian = [](SNES, Vec, Mat, Mat, void *) -> PetscErrorCode { return PETSC_SUCCESS; };
  const auto test = [](SNES self, PetscInt iteration, PetscReal, PetscReal, PetscReal,
                       SNESConvergedReason *reason, void *context) {
    return Guard([&] {
      auto &solver = *static_cast<CollocationSolver *>(context);
      *reason = solver.convergence_->Test(
          iteration,
          solver.measured_ ? *solver.measured_ : solver.accuracy_.Measure(self->vec_sol, self->vec_func));
    });
  };
  FFED_CALL(SNESSetFunction(snes, correction_, function, this));
  FFED_CALL(SNESSetJacobian(snes, jacobian_, jacobian_, jacobian, this));
  FFED_CALL(SNESSetConvergenceTest(snes, test, this, nullptr));
}

bool CollocationSolver::StagesAreInDomain(Vec d) {
  const Tableau &tableau = *frame_->tableau;
  bool inside = true;
  for (Index k = 0; k < tableau.q; ++k) {
    PetscBool accepted = PETSC_TRUE;
    EvaluateRow(tableau.stages.Row(k), *frame_, d, Lazily(stage_, frame_->y0));
    FFED_CALL(TSFunctionDomainError(ts_, frame_->t + tableau.rule.nodes[k] * frame_->h, stage_, &accepted));
    inside = inside && accepted == PETSC_TRUE;
  }
  return OnAllRanks(Comm(d), inside);
}

Status CollocationSolver::Evaluate(Vec d, Vec correction) {
  last_status_ =
      checks_domain_ && !StagesAreInDomain(d) ? Status::kOutsideDomain : equations_.Correction(d, correction);
  if (last_status_ != Status::kOk) std::fill_n(Outputs(correction)[0], LocalSize(correction), kInfinity);
  return last_status_;
}

// The difference must stand above the inner solvers' errors, which are a fraction of the correction.
void CollocationSolver::ApplyJacobian(Vec v, Vec product) {
  Vec d = running_->vec_sol;
  const double size = accuracy_.Size(v);
  if (size == 0 || !std::isfinite(size)) return FFED_CALL(VecCopy(v, product));
  const double step =
      std::max(1e-4 * accuracy_.Size(correction_), 1e-8 * (accuracy_.StateNorm() + accuracy_.Size(d))) / size;
  FFED_CALL(VecWAXPY(Lazily(perturbed_, d), step, v, d));
  Evaluate(perturbed_, product);
  FFED_CALL(VecAXPY(product, -1, correction_));
  FFED_CALL(VecScale(product, 1 / step));
}

double CollocationSolver::MeasureNoise() {
  Vec d = running_->vec_sol;
  FillNoise(Lazily(perturbed_, d), 17);
  {
    const Index r = frame_->tableau->r;
    Inputs state(frame_->y0);
    state.Add(d, r);
    const Outputs perturbed(perturbed_, r);
    for (Index j = 0; j < r; ++j) {
      for (Index i = 0; i < state.Length(); ++i) {
        perturbed[j][i] = state[j + 1][i] + 8 * kEpsilon *
                                                (std::abs(state[0][i]) + std::abs(state[j + 1][i])) *
                                                perturbed[j][i];
      }
    }
  }
  Evaluate(perturbed_, Lazily(perturbed_correction_, d));
  FFED_CALL(VecAXPY(perturbed_correction_, -1, correction_));
  const double noise = accuracy_.Size(perturbed_correction_);
  // The equations remember their last evaluation.
  Evaluate(d, correction_);
  return std::isfinite(noise) ? noise : 0;
}

UserTolerances CollocationSolver::ReadUserTolerances() {
  UserTolerances user;
  for (SNES snes : {SnesOf(ts_), snes_}) {
    if (snes->abstol != kDefaultAbsolute) user.absolute = snes->abstol;
    if (snes->rtol != kDefaultRelative) user.relative = snes->rtol;
    if (snes->stol != kDefaultRelative) user.of_state = snes->stol;
  }
  return user;
}

Status CollocationSolver::Run(SNES snes, Vec d) {
  const bool is_ours = HasType(snes, SNESFFEDMIXING);
  const bool is_newton = snes->usesksp == PETSC_TRUE;
  // A limit that the program set for Newton's method says nothing about mixing, unless it is higher.
  const PetscInt host_limit = SnesOf(ts_)->max_its;
  const bool takes_host_limit = snes == snes_ && snes->max_its == kMostIterations &&
                                host_limit != kDefaultIterations &&
                                (is_newton || host_limit > kMostIterations);
  const Override limit(snes->max_its, takes_host_limit ? host_limit : snes->max_its);
  running_ = snes;
  convergence_.emplace(accuracy_, ReadUserTolerances(), is_newton, [this] { return MeasureNoise(); });
  equations_.SetSmooth(!is_ours);
  measured_.reset();
  if (is_ours) {
    SetMixingWeights(snes, accuracy_.Scaling());
    SetMixingNorm(snes, [this](Vec x, Vec f) { return measured_.emplace(accuracy_.Measure(x, f)).update; });
  }
  FFED_CALL(SNESSolve(snes, nullptr, d));
  // Our own iteration ends by applying one more correction.
  iterations_ += snes->iter + (is_ours ? 1 : 0);
  if (is_ours && snes->reason > 0) return Status::kOk;
  if (last_status_ == Status::kInnerFailure) return last_status_;
  if (is_ours || !std::isfinite(Norm(d)))
    return std::isfinite(snes->norm) ? Status::kNotConverged : Status::kOutsideDomain;

  // Other types have reasons of their own to stop, and may have evaluated elsewhere since.
  if (Evaluate(d, correction_) != Status::kOk) return last_status_;
  return convergence_->Test(snes->iter + 1, accuracy_.Measure(d, correction_)) > 0 ? Status::kOk
                                                                                   : Status::kNotConverged;
}

Status CollocationSolver::RunFrom(SNES snes, Vec d, bool from_zero) {
  if (from_zero) FFED_CALL(VecZeroEntries(d));
  const Status status = equations_.Begin(*frame_, d);
  return status == Status::kOk ? Run(snes, d) : status;
}

Status CollocationSolver::Solve(const StepFrame &frame, Vec d) {
  frame_ = &frame;

  Status status = RunFrom(snes_, d, false);
  if (status == Status::kOk) return status;

  const bool improved = equations_.Improve();
  if (status != Status::kNotConverged && (improved || status == Status::kOutsideDomain)) {
    status = RunFrom(snes_, d, true);
  }
  if (status == Status::kOk || status == Status::kInnerFailure) return status;

  if (!newton_) {
    newton_ = CreateSnes(ts_, "ts_ffed_newton_", SNESNEWTONLS);
    SNESLineSearch search = nullptr;
    FFED_CALL(SNESGetLineSearch(newton_, &search));
    FFED_CALL(SNESLineSearchSetOrder(search, SNES_LINESEARCH_ORDER_QUADRATIC));
    // The default limit on the length of a step is absolute.
    FFED_CALL(
        SNESLineSearchSetTolerances(search, 1e-4, 1e150, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 12));
    newton_.Get()->stol = 0;
    Bind(newton_);
  }
  ++fallbacks_;
  // Newton's method goes on from an iterate that is near the solution, and otherwise starts afresh.
  const bool near = status == Status::kNotConverged && Norm(correction_) <= 0.01 * Norm(d);
  return RunFrom(newton_, d, !near);
}

}  // namespace ffed
