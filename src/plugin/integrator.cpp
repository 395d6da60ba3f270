#include "plugin/integrator.hpp"

#include <petsc/private/snesimpl.h>
#include <petsc/private/tsimpl.h>
#include <petscdm.h>
#include <slepc/private/mfnimpl.h>

#include "plugin/registration.hpp"
#include "step/collocation_snes.hpp"
#include "step/dense_output.hpp"
#include "system/declared/gradient_check.hpp"

namespace ffed {
namespace {

template <typename Pointer>
long Address(Pointer pointer) {
  return reinterpret_cast<long>(pointer);
}

}  // namespace

Integrator::Integrator(TS ts) : ts_(ts), protocol_(ts) {
  RegisterWithSlepc();
  snes_ = CreateCollocationSnes(ts);
  mfn_ = CreateMfn(Object(ts));
}

Controller *Integrator::ControllerOf(TS ts) {
  return HasType(ts, TSFFED) ? Of(ts).controller_.get() : nullptr;
}

Integrator &Integrator::Of(TS ts) {
  FFED_REQUIRE(ts && HasType(ts, TSFFED), ts ? Comm(ts) : PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
               "The TS must be of type ffed, not %s",
               ts && Object(ts)->type_name ? Object(ts)->type_name : "none");
  return *static_cast<Integrator *>(ts->data);
}

bool Integrator::IsAdaptive() const { return !HasAnyType(ts_->adapt, TSADAPTNONE, TSADAPTHISTORY); }

Integrator::Signature Integrator::CurrentSignature() const {
  const Problem &problem = ProblemOf(ts_);
  const Declaration &declared = problem.declaration;
  DMTS callbacks = nullptr;
  FFED_CALL(DMGetDMTS(ts_->dm, &callbacks));
  const auto constant = [](const StateMatrix &matrix) {
    return matrix.Varies() ? Revision{} : RevisionOf(Object(matrix.matrix.Get()));
  };
  return {
      {problem.revision, configured_ksp_ ? 1 : 0, IsAdaptive() ? 1 : 0, ts_->functiondomainerror ? 1 : 0,
       LocalSize(ts_->vec_sol), Address(ts_->dm), Address(ts_->snes), Address(mfn_.Get()->ops->solve),
       Address(snes_.Get()->ops->solve), Address(callbacks->ops->ifunction),
       Address(callbacks->ops->rhsfunction), Address(callbacks->ops->ijacobian),
       Address(callbacks->ops->rhsjacobian)},
      {RevisionOf(Object(declared.quadratic.Get())), constant(declared.mass), constant(declared.mobility)}};
}

const char *Integrator::UnsupportedFeature() const {
  DMTS callbacks = nullptr;
  FFED_CALL(DMGetDMTS(ts_->dm, &callbacks));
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
  Change change = continues && !ts_->steprestart ? Change::kNone : Change::kState;
  if (!controller_ || UnsupportedFeature() || !(CurrentSignature() == signature_)) change = Change::kSetUp;
  auto worst = static_cast<double>(change);
  MaxOverRanks(Comm(ts_), &worst, 1);
  return static_cast<Change>(worst);
}

void Integrator::Rebuild() {
  const char *unsupported = UnsupportedFeature();
  FFED_REQUIRE(!unsupported, Comm(ts_), PETSC_ERR_SUP, "ffed does not support %s", unsupported);
  Reset();
  Problem &problem = ProblemOf(ts_);
  problem.work.reset();
  const StepperSetup setup{ts_,
                           snes_,
                           mfn_,
                           ts_->vec_sol,
                           problem.settings,
                           problem.declaration,
                           IsAdaptive(),
                           ts_->functiondomainerror != nullptr,
                           std::abs(ts_->time_step)};
  controller_ = std::make_unique<Controller>(setup, protocol_, counts_);
  signature_ = CurrentSignature();
}

void Integrator::SetUp() {
  if (FindChange() == Change::kSetUp) Rebuild();
}

void Integrator::Reset() {
  controller_.reset();
  solution_ = {};
}

template <typename Work>
void Integrator::Counted(Work work) {
  // Eisenstat-Walker would loosen the KSP by the progress of a SNES that is not running.
  const Override<PetscBool> fixed_tolerance(ts_->snes->ksp_ewconv, PETSC_FALSE);
  const Stepper &stepper = controller_->GetStepper();
  const PetscInt nonlinear = stepper.Solver().Iterations();
  const PetscInt linear = stepper.Models().Jacobian().LinearIterations();
  work();
  ts_->snes_its += stepper.Solver().Iterations() - nonlinear;
  ts_->ksp_its += stepper.Models().Jacobian().LinearIterations() - linear;
}

void Integrator::InterpolateTo(double t, Vec y) {
  if (controller_ && controller_->GetStepper().HasAccepted()) {
    Counted([&] { InterpolateStep(controller_->GetStepper(), ProblemOf(ts_).settings.dense_output, t, y); });
  } else {
    FFED_CALL(VecCopy(ts_->vec_sol, y));
  }
}

void Integrator::Step() {
  RegisterCitation();
  FFED_REQUIRE(ts_->time_step > 0, Comm(ts_), PETSC_ERR_ARG_OUTOFRANGE,
               "ffed needs a positive time step, not %g", ts_->time_step);
  const Change change = FindChange();
  if (change == Change::kSetUp) Rebuild();
  if (change != Change::kNone) controller_->Restart(ts_->steprestart == PETSC_TRUE);
  Problem &problem = ProblemOf(ts_);
  if (problem.settings.test_gradient && solution_ == Revision{})
    CheckGradient(ts_, problem.declaration, ts_->vec_sol);
  if (ts_->steps == 0 && !ts_->steprollback) counts_ = {0, Patience(ts_->ptime)};

  std::optional<double> next_step;
  Counted([&] { next_step = controller_->Advance(ts_->vec_sol); });
  if (!next_step) return;
  ts_->ptime += ts_->time_step;
  // Rounding must not leave a last step of a few ulps.
  if (std::abs(ts_->max_time - ts_->ptime) <= 2 * kEpsilon * std::abs(ts_->ptime)) ts_->ptime = ts_->max_time;
  ts_->time_step = *next_step;
  solution_ = RevisionOf(Object(ts_->vec_sol));
  end_time_ = ts_->ptime;
}

}  // namespace ffed
