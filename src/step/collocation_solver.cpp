#include "step/collocation_solver.hpp"

#include <petsc/private/snesimpl.h>
#include <petscdmshell.h>

#include "ffed/ffed.h"
#include "step/collocation_snes.hpp"
#include "step/mixing_snes.hpp"

namespace ffed {
namespace {

// A difference of corrections must stand above the inner solvers' errors, which are a fraction of the
// correction, and above the rounding of the state.
constexpr double kDifferenceOfCorrection = 1e-4;
constexpr double kDifferenceOfState = 1e-8;
// Newton's method goes on from an iterate whose correction is below this share of it.
constexpr double kNearSolution = 0.01;

// These end a SNES at once, as no other iterate would fare better.
bool IsFatal(Status status) { return status == Status::kInnerFailure || BlamesModel(status); }

}  // namespace

CollocationSolver::CollocationSolver(SNES snes, SNES newton, System &system, Equations &equations,
                                     Accuracy &accuracy)
    : snes_(snes), newton_(newton), system_(system), equations_(equations), accuracy_(accuracy) {}

void CollocationSolver::Provide(Vec d) {
  if (correction_ && GlobalSize(correction_) == GlobalSize(d)) return;
  Unbind();
  ForwardMonitors(system_.Ts(), snes_);
  correction_ = Duplicate(d);
  jacobian_ = MakeShell(correction_, [this](Vec v, Vec product) { ApplyJacobian(v, product); });
  Bind(snes_);
  is_newton_bound_ = false;
}

void CollocationSolver::Unbind() {
  ResetSnes(system_.Ts(), snes_, "");
  ResetSnes(system_.Ts(), newton_, kNewtonSuffix);
}

CollocationSolver::~CollocationSolver() {
  (void)Guard([&] { Unbind(); });
}

void CollocationSolver::Bind(SNES snes) {
  Owned<DM, DMDestroy> dm;
  FFED_CALL(DMShellCreate(Comm(snes), dm.Out()));
  FFED_CALL(SNESSetDM(snes, dm));
  const auto function = [](SNES self, Vec d, Vec correction, void *context) {
    return Guard([&] {
      if (IsFatal(static_cast<CollocationSolver *>(context)->Evaluate(d, correction)))
        self->reason = SNES_DIVERGED_LINEAR_SOLVE;
    });
  };
  const auto jacobian = [](SNES, Vec, Mat, Mat, void *) -> PetscErrorCode { return PETSC_SUCCESS; };
  const auto test = [](SNES self, PetscInt iteration, PetscReal, PetscReal, PetscReal,
                       SNESConvergedReason *reason, void *context) {
    return Guard([&] {
      auto &solver = *static_cast<CollocationSolver *>(context);
      const UpdateSize size =
          solver.measured_ ? *solver.measured_ : solver.accuracy_.Measure(self->vec_sol, self->vec_func);
      *reason = solver.convergence_->Test(iteration, self->vec_sol, self->vec_func, size);
    });
  };
  FFED_CALL(SNESSetFunction(snes, correction_, function, this));
  FFED_CALL(SNESSetJacobian(snes, jacobian_, jacobian_, jacobian, this));
  FFED_CALL(SNESSetConvergenceTest(snes, test, this, nullptr));
}

bool CollocationSolver::StagesAreInDomain(const StepFrame &frame, Vec d) {
  if (!system_.ChecksDomain()) return true;
  const Tableau &tableau = *frame.tableau;
  const Scratch stage(system_.Work());
  for (Index k = 0; k < tableau.q; ++k) {
    EvaluateRow(tableau.stages.Row(k), frame, d, stage);
    if (!system_.Admits(frame.t + tableau.rule.nodes[k] * frame.h, stage)) return false;
  }
  return true;
}

Status CollocationSolver::Evaluate(Vec d, Vec correction) {
  SolveTolerance need = HasType(running_, SNESFFEDMIXING) ? SolveTolerance::kLoose : SolveTolerance::kTight;
  if (convergence_->IsDrafting()) need = SolveTolerance::kDraft;
  ++residuals_;
  const bool inside = StagesAreInDomain(FrameFor(*frame_, need), d);
  last_status_ = inside ? equations_.Correction(d, need, correction) : Status::kOutsideDomain;
  if (last_status_ != Status::kOk) std::fill_n(Outputs(correction)[0], LocalSize(correction), kInfinity);
  return last_status_;
}

void CollocationSolver::ApplyJacobian(Vec v, Vec product) {
  Vec d = running_->vec_sol;
  const double size = accuracy_.Size(v);
  if (size == 0 || !std::isfinite(size)) {
    FFED_CALL(VecCopy(v, product));
    return;
  }
  const double move = std::max(kDifferenceOfCorrection * accuracy_.Size(correction_),
                               kDifferenceOfState * (accuracy_.StateNorm() + accuracy_.Size(d)));
  FFED_CALL(VecWAXPY(Lazily(perturbed_, d), move / size, v, d));
  Evaluate(perturbed_, product);
  FFED_CALL(VecAXPY(product, -1, correction_));
  FFED_CALL(VecScale(product, size / move));
}

UserTolerances CollocationSolver::Tolerances() const { return ReadUserTolerances(system_.Ts(), snes_); }

Noise CollocationSolver::MeasureNoise() {
  Vec d = running_->vec_sol;
  FillNoise(Lazily(perturbed_, d), 17);
  {
    const Index r = frame_->tableau->r;
    Inputs state(frame_->y0);
    state.Add(d, r);
    const Outputs perturbed(perturbed_, r);
    for (Index j = 0; j < r; ++j) {
      for (Index i = 0; i < state.Length(); ++i) {
        const double size = std::abs(state[0][i]) + std::abs(state[j + 1][i]);
        perturbed[j][i] = state[j + 1][i] + kRoundingProbe * size * perturbed[j][i];
      }
    }
  }
  Evaluate(perturbed_, Lazily(perturbed_correction_, d));
  FFED_CALL(VecAXPY(perturbed_correction_, -1, correction_));
  const double noise = accuracy_.Size(perturbed_correction_);
  const double residual = equations_.ResidualNorm();
  // The equations remember their last evaluation.
  Evaluate(d, correction_);
  return std::isfinite(noise) ? Noise{noise, std::abs(residual - equations_.ResidualNorm())} : Noise{};
}

Status CollocationSolver::Run(SNES snes, Vec d, Anchor anchor) {
  const Status begun = equations_.Begin(*frame_, d, anchor);
  if (begun != Status::kOk) return begun;
  const bool is_mixing = HasType(snes, SNESFFEDMIXING);
  const Override limit(snes->max_its, snes == snes_ ? IterationLimit(system_.Ts(), snes) : snes->max_its);
  running_ = snes;
  const bool drafting =
      is_mixing && accuracy_.IsAdaptive() && frame_->tableau->draft && equations_.HasDrafts();
  convergence_.emplace(accuracy_, equations_, snes->usesksp == PETSC_TRUE, drafting,
                       [this] { return MeasureNoise(); });
  measured_.reset();
  if (is_mixing) {
    SetMixingHooks(snes, {accuracy_.Scaling(), [this](Vec x, Vec f) {
                            return measured_.emplace(accuracy_.Measure(x, f)).update;
                          }});
  }
  FFED_CALL(SNESSolve(snes, nullptr, d));
  // Mixing ends by applying one more correction.
  iterations_ += snes->iter + (is_mixing ? 1 : 0);
  if (is_mixing && snes->reason > 0) return Status::kOk;
  if (IsFatal(last_status_)) return last_status_;
  // Other types have reasons of their own to stop, and may have evaluated elsewhere since.
  if (!is_mixing && std::isfinite(Norm(d))) {
    if (Evaluate(d, correction_) != Status::kOk) return last_status_;
    if (convergence_->Test(snes->iter + 1, d, correction_, accuracy_.Measure(d, correction_)) > 0)
      return Status::kOk;
  } else if (!std::isfinite(snes->norm)) {
    return Status::kOutsideDomain;
  }
  return convergence_->HasFailedCheck() ? Status::kFailedCheck : Status::kNotConverged;
}

Status CollocationSolver::Solve(const StepFrame &frame, Vec d, bool allows_fallback) {
  frame_ = &frame;
  Provide(d);
  Status status = Run(snes_, d, Anchor::kBest);
  if (status == Status::kOk || BlamesModel(status)) return status;

  // A bad guess or a stale Jacobian may be all that went wrong.
  const bool refreshed = equations_.Refresh();
  if (status == Status::kOutsideDomain || (status == Status::kInnerFailure && refreshed)) {
    FFED_CALL(VecZeroEntries(d));
    status = Run(snes_, d, Anchor::kStart);
  }
  if (status == Status::kOk || IsFatal(status) || !allows_fallback) return status;

  if (!is_newton_bound_) Bind(newton_);
  is_newton_bound_ = true;
  ++fallbacks_;
  const bool near = status != Status::kOutsideDomain && Norm(correction_) <= kNearSolution * Norm(d);
  if (!near) FFED_CALL(VecZeroEntries(d));
  return Run(newton_, d, Anchor::kStart);
}

}  // namespace ffed
