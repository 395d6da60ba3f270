#include "plugin/integrator.hpp"

#include <petsc/private/snesimpl.h>
#include <petsc/private/tsimpl.h>
#include <petscdm.h>
#include <slepc/private/mfnimpl.h>

#include "plugin/registration.hpp"
#include "plugin/ts_protocol.hpp"
#include "step/collocation_snes.hpp"

namespace ffed {

Integrator::Integrator(TS ts) : ts_(ts), protocol_(ts) {
  RegisterWithSlepc();
  snes_ = CreateCollocationSnes(ts);
  fallback_snes_ = CreateFallbackSnes(ts);
  mfn_ = CreateMfn(Object(ts));
}

Controller *Integrator::ControllerOf(TS ts) {
  return HasType(ts, TSFFED) ? Of(ts).controller_.get() : nullptr;
}

Integrator &Integrator::Of(TS ts) {
  FFED_REQUIRE(ts && HasType(ts, TSFFED), ts ? Comm(ts) : PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
               "The TS must be of type ffed, not %s", TypeName(ts));
  return *static_cast<Integrator *>(ts->data);
}

Integrator::Signature Integrator::CurrentSignature() const {
  DMTS callbacks = Fetch(DMGetDMTS, ts_->dm);
  const auto address = [](auto pointer) { return reinterpret_cast<long>(pointer); };
  return {ProblemOf(ts_).revision,
          configured_ksp_,
          protocol_.IsAdaptive(),
          ts_->functiondomainerror != nullptr,
          LocalSize(ts_->vec_sol),
          address(ts_->dm),
          address(ts_->snes),
          address(mfn_.Get()->ops->solve),
          address(snes_.Get()->ops->solve),
          address(callbacks->ops->ifunction),
          address(callbacks->ops->rhsfunction),
          address(callbacks->ops->ijacobian),
          address(callbacks->ops->rhsjacobian)};
}

// A function that depends on more than its arguments is followed through the callbacks, which keep nothing.
bool Integrator::HasStaleMatrices() {
  const Declaration &declared = ProblemOf(ts_).declaration;
  if (!declared.is_gradient_system || protocol_.KnownBehaviour().Any()) return false;
  const std::array matrices{declared.quadratic.Get(), declared.mass.Constant(), declared.mobility.Constant()};
  for (size_t k = 0; k < matrices.size(); ++k) {
    if (watches_[k].HasChanged(matrices[k], ts_->vec_sol)) matrices_changed_ = true;
  }
  return matrices_changed_;
}

const char *Integrator::UnsupportedFeature() const {
  DMTS callbacks = Fetch(DMGetDMTS, ts_->dm);
  SNES snes = ts_->snes;
  const bool enforces_dm_bounds =
      Fetch(DMHasVariableBounds, ts_->dm) && HasAnyType(snes, SNESVINEWTONRSLS, SNESVINEWTONSSLS);
  if (snes->xl || snes->xu || snes->ops->computevariablebounds || enforces_dm_bounds)
    return "variable bounds";
  if (ts_->adjoint_solve || ts_->vecs_sensi) return "adjoint sensitivities";
  if (ts_->forward_solve) return "forward sensitivities";
  if (ts_->quadraturets && ts_->costintegralfwd) return "cost integrals";
  if (callbacks->ops->i2function) return "second-order problems (TSSetI2Function)";
  if (callbacks->ops->transientvar) return "transient variables (TSSetTransientVariable)";
  if (HasAnyType(ts_->adapt, TSADAPTGLEE, TSADAPTCFL)) return "-ts_adapt_type glee or cfl";
  return nullptr;
}

// A program may change anything between steps, and its own loop may move the state or the time and not
// say so. All of that is local to a rank, and is settled in one reduction.
Integrator::Change Integrator::FindChange() {
  FFED_CALL(TSGetDM(ts_, &ts_->dm));
  FFED_CALL(TSGetSNES(ts_, &ts_->snes));
  // This reads the whole options database, so it is asked only where a solve may begin.
  if (ts_->steps == 0 || ts_->steprestart || !controller_) configured_ksp_ = UserConfiguredKsp(ts_);
  const bool continues =
      ts_->steprollback || (solution_ == RevisionOf(Object(ts_->vec_sol)) && end_time_ == ts_->ptime);
  Change change = continues ? Change::kNone : Change::kState;
  if (ts_->steprestart) change = Change::kRestart;
  if (HasStaleMatrices() || !controller_ || is_in_mid_work_ || UnsupportedFeature() ||
      CurrentSignature() != signature_)
    change = Change::kSetUp;
  return static_cast<Change>(MaxOverRanks(Comm(ts_), static_cast<double>(change)));
}

void Integrator::Rebuild() {
  const char *unsupported = UnsupportedFeature();
  FFED_REQUIRE(!unsupported, Comm(ts_), PETSC_ERR_SUP, "ffed does not support %s", unsupported);
  Reset();
  Problem &problem = ProblemOf(ts_);
  problem.work.reset();
  const StepperSetup setup{ts_,
                           snes_,
                           fallback_snes_,
                           mfn_,
                           ts_->vec_sol,
                           problem.settings,
                           problem.declaration,
                           protocol_.IsAdaptive(),
                           ts_->functiondomainerror != nullptr,
                           std::abs(ts_->time_step),
                           protocol_.KnownBehaviour()};
  controller_ = std::make_unique<Controller>(setup, protocol_, run_);
  signature_ = CurrentSignature();
  matrices_changed_ = is_in_mid_work_ = false;
}

void Integrator::SetUp() {
  if (FindChange() == Change::kSetUp) Rebuild();
}

void Integrator::Reset() {
  if (controller_) last_step_.Rescue(controller_->GetStepper());
  controller_.reset();
  solution_ = {};
}

template <typename Work>
void Integrator::Counted(Work work) {
  // Eisenstat-Walker would loosen the KSP by the progress of a SNES that is not running.
  const Override<PetscBool> fixed_tolerance(ts_->snes->ksp_ewconv, PETSC_FALSE);
  const Stepper &stepper = controller_->GetStepper();
  const PetscInt nonlinear = stepper.Iterations();
  const PetscInt linear = stepper.Models().Jacobian().LinearIterations();
  is_in_mid_work_ = true;
  work();
  is_in_mid_work_ = false;
  ts_->snes_its += stepper.Iterations() - nonlinear;
  ts_->ksp_its += stepper.Models().Jacobian().LinearIterations() - linear;
}

// Monitors lock the solution, so a program that reads it could not be given a stage there.
Interpolant Integrator::BestInterpolant() const {
  if (ProblemOf(ts_).settings.dense_output == TS_FFED_DENSE_OUTPUT_STAGE) return Interpolant::kStageFunction;
  return protocol_.KnownBehaviour().reads_solution ? Interpolant::kRecord : Interpolant::kShorterStep;
}

void Integrator::InterpolateTo(double t, Vec y) {
  Interpolant kind = BestInterpolant();
  if (kind == Interpolant::kShorterStep && ts_->vec_sol) {
    if (!OnAllRanks(Comm(ts_), !HasStaleMatrices())) {
      kind = Interpolant::kRecord;
    } else if (!controller_ && last_step_.IsWaitingFor(ts_->vec_sol)) {
      FFED_CALL(TSSetUp(ts_));
      SetUp();
    }
  }
  bool has_step = false;
  if (controller_) {
    Counted([&] { has_step = last_step_.Interpolate(&controller_->GetStepper(), kind, t, y); });
  } else {
    has_step = last_step_.Interpolate(nullptr, kind, t, y);
  }
  if (has_step) return;
  FFED_REQUIRE(ts_->vec_sol && t == ts_->ptime, Comm(ts_), PETSC_ERR_ARG_WRONGSTATE,
               "ffed has taken no step that holds the time %g", t);
  FFED_CALL(VecCopy(ts_->vec_sol, y));
}

Vec Integrator::StartOfLastStep() const {
  const bool is_held = controller_ && controller_->GetStepper().HasAccepted();
  return is_held ? controller_->GetStepper().Accepted().y0.Get() : last_step_.RescuedStart();
}

void Integrator::Step() {
  RegisterCitation();
  // Just after an event, PETSc cuts the next step to the time that remains, even if none does.
  if (ts_->time_step == 0) ts_->time_step = proposed_step_;
  FFED_REQUIRE(ts_->time_step > 0, Comm(ts_), PETSC_ERR_ARG_OUTOFRANGE,
               "ffed needs a positive time step, not %g", ts_->time_step);
  const Change change = FindChange();
  // A hook may have restarted the TS on some ranks only, and a TSAdapt drops its memory where it has.
  if (change == Change::kRestart) ts_->steprestart = PETSC_TRUE;
  if (change == Change::kSetUp) Rebuild();
  if (change != Change::kNone) controller_->Restart(change == Change::kRestart);
  Problem &problem = ProblemOf(ts_);
  if (problem.settings.test_gradient && solution_ == Revision{})
    CheckGradient(ts_, problem.declaration, ts_->vec_sol);
  if (ts_->steps == 0 && !ts_->steprollback) run_ = {History(ts_->ptime), 0, ""};
  ts_->time_step = ClipToOutputTime(ts_, ts_->ptime, ts_->time_step);

  std::optional<double> next_step;
  while (true) {
    Counted([&] { next_step = controller_->Advance(ts_->vec_sol); });
    if (next_step || protocol_.IsStopped()) break;
    Rebuild();
  }
  if (next_step) return FinishStep(*next_step);
  // TSStep() would raise this error too, but without the cause.
  FFED_REQUIRE(ts_->reason >= 0 || !ts_->errorifstepfailed, Comm(ts_), PETSC_ERR_NOT_CONVERGED,
               "TSStep has failed due to %s. The last attempt, from t = %g, was not accepted because %s",
               TSConvergedReasons[ts_->reason], ts_->ptime, run_.last_cause.c_str());
}

void Integrator::FinishStep(double next_step) {
  const double start = ts_->ptime;
  // Rounding must not leave a last step of a few ulps.
  ts_->ptime = SnapToOutputTime(ts_, start + ts_->time_step);
  ts_->time_step = proposed_step_ = next_step;
  last_step_.Clear();
  // TSSolve() will ask for this after the hooks, which may by then have changed or resized the problem.
  if (ts_->exact_final_time == TS_EXACTFINALTIME_INTERPOLATE && start < ts_->max_time &&
      ts_->max_time < ts_->ptime) {
    Interpolant kind = BestInterpolant();
    if (kind == Interpolant::kRecord) kind = Interpolant::kShorterStep;
    Counted([&] { last_step_.Prepare(controller_->GetStepper(), kind, ts_->max_time); });
  }
  solution_ = RevisionOf(Object(ts_->vec_sol));
  end_time_ = ts_->ptime;
}

}  // namespace ffed
