#include "plugin/integrator.hpp"

#include <petsc/private/snesimpl.h>
#include <petsc/private/tsimpl.h>
#include <petscdm.h>
#include <slepc/private/mfnimpl.h>

#include "linear/krylov/matrix_function.hpp"
#include "plugin/registration.hpp"
#include "system/declared/gradient_check.hpp"
#include "system/host/host_system.hpp"

namespace ffed {
namespace {

// PETSc's default lets no nonlinear solve fail, but steps this long find their limit by failing. Until
// the user sets a limit, a run ends only if its inner solvers keep failing at steps so short that it
// would hardly finish.
constexpr PetscInt kPetscFailureLimit = 1;
constexpr PetscInt kAutomaticFailureLimit = compat::kMaxInt - 1;
constexpr PetscInt kMostInnerFailures = 30;
constexpr double kHopelessSteps = 1e4;

// TSAdapt's default limits on the step are absolute, which would make the unit of time matter.
constexpr double kPetscShortestStep = 1e-20;
constexpr double kPetscLongestStep = 1e20;

template <typename Pointer>
long Address(Pointer pointer) {
  return reinterpret_cast<long>(pointer);
}

}  // namespace

Integrator::Integrator(TS ts) : ts_(ts) {
  RegisterWithSlepc();
  snes_ = CreateCollocationSnes(ts);
  mfn_ = CreateMfn(Object(ts));
  if (ts->max_snes_failures == kPetscFailureLimit) ts->max_snes_failures = kAutomaticFailureLimit;
}

Integrator::~Integrator() {
  if (ts_->max_snes_failures == kAutomaticFailureLimit) ts_->max_snes_failures = kPetscFailureLimit;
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

void Integrator::RefuseUnsupported() const {
  const auto refuse = [&](bool present, const char *feature) {
    FFED_REQUIRE(!present, Comm(ts_), PETSC_ERR_SUP, "ffed does not support %s", feature);
  };
  DMTS callbacks = nullptr;
  PetscBool dm_has_bounds = PETSC_FALSE;
  FFED_CALL(DMGetDMTS(ts_->dm, &callbacks));
  FFED_CALL(DMHasVariableBounds(ts_->dm, &dm_has_bounds));
  SNES snes = ts_->snes;
  const bool enforces_bounds = HasAnyType(snes, SNESVINEWTONRSLS, SNESVINEWTONSSLS);
  refuse(snes->xl || snes->xu || snes->ops->computevariablebounds || (dm_has_bounds && enforces_bounds),
         "variable bounds");
  refuse(ts_->adjoint_solve || ts_->vecs_sensi, "adjoint sensitivities");
  refuse(ts_->forward_solve, "forward sensitivities");
  refuse(ts_->quadraturets && ts_->costintegralfwd, "cost integrals");
  refuse(callbacks->ops->i2function, "second-order problems (TSSetI2Function)");
  refuse(callbacks->ops->transientvar, "transient variables (TSSetTransientVariable)");
  refuse(HasAnyType(ts_->adapt, TSADAPTGLEE, TSADAPTCFL), "-ts_adapt_type glee or cfl");
}

void Integrator::SetUp() {
  FFED_CALL(TSGetDM(ts_, &ts_->dm));
  FFED_CALL(TSGetSNES(ts_, &ts_->snes));
  RefuseUnsupported();
  if (ts_->steps == 0 || ts_->steprestart || !stepper_) configured_ksp_ = UserConfiguredKsp(ts_);
  const Signature signature = CurrentSignature();
  if (OnAllRanks(Comm(ts_), stepper_ && signature == signature_)) return;

  Reset();
  Problem &problem = ProblemOf(ts_);
  problem.work.reset();
  model_ = OwnedVec::Share(ts_->vec_sol);
  stepper_ = std::make_unique<Stepper>(
      StepperSetup{ts_, snes_, mfn_, model_, problem.settings, problem.declaration, IsAdaptive(),
                   ts_->functiondomainerror != nullptr, std::abs(ts_->time_step)});
  signature_ = CurrentSignature();
}

void Integrator::Reset() {
  stepper_.reset();
  hook_work_.reset();
  model_.Reset();
  solution_ = {};
}

template <typename Work>
void Integrator::Counted(Work work) {
  // Eisenstat-Walker would loosen the KSP by the progress of a SNES that is not running.
  const Override<PetscBool> fixed_tolerance(ts_->snes->ksp_ewconv, PETSC_FALSE);
  const PetscInt nonlinear = stepper_->Solver().Iterations();
  const PetscInt linear = stepper_->GetEquations().LinearIterations();
  work();
  last_iterations_ = stepper_->Solver().Iterations() - nonlinear;
  ts_->snes_its += last_iterations_;
  ts_->ksp_its += stepper_->GetEquations().LinearIterations() - linear;
}

void Integrator::InterpolateTo(double t, Vec y) {
  if (!stepper_ || !stepper_->HasAccepted()) return FFED_CALL(VecCopy(ts_->vec_sol, y));
  Counted([&] { stepper_->Interpolate(t, y); });
}

// A step is one stage to the hooks, as in bdf. But if the hook changes the function, the program keeps
// its time-dependent data there, and must hear of every time at which the function is evaluated.
void Integrator::CallPreStage() {
  auto *host = dynamic_cast<HostSystem *>(&stepper_->GetSystem());
  const double end = ts_->ptime + ts_->time_step;
  if (!ts_->prestage || !host || host->AnnouncesEveryTime()) return FFED_CALL(TSPreStage(ts_, end));
  if (!std::exchange(has_called_pre_stage_, true)) {
    FFED_CALL(TSPreStage(ts_, ts_->ptime));
    FFED_CALL(TSPostStage(ts_, ts_->ptime, 0, &ts_->vec_sol));
  }
  if (!hook_work_) hook_work_.emplace(model_.Get());
  VectorPool &work = *hook_work_;
  FFED_CALL(VecZeroEntries(work[0]));
  host->Implicit(ts_->ptime, ts_->vec_sol, work[0], work[1]);
  FFED_CALL(TSPreStage(ts_, end));
  host->Implicit(ts_->ptime, ts_->vec_sol, work[0], work[2]);
  FFED_CALL(VecAXPY(work[2], -1, work[1]));
  if (Norm(work[2]) > 1e-14 * Norm(work[1])) host->AnnounceEveryTime();
}

Integrator::Verdict Integrator::Fail(Status status) {
  constexpr std::array kCauses{"", "a function left its domain", "an inner solver failed",
                               "the iteration did not converge"};
  const char *cause = kCauses[static_cast<size_t>(status)];
  FFED_CALL(PetscInfo(ts_, "The step of %g from t = %g failed: %s\n", ts_->time_step, ts_->ptime, cause));
  if (ts_->adapt->monitor) {
    FFED_CALL(PetscViewerASCIIPrintf(ts_->adapt->monitor,
                                     "      ffed step %3" PetscInt_FMT " failed t=%-11g+%10.3e: %s\n",
                                     ts_->steps, ts_->ptime, ts_->time_step, cause));
  }
  ++ts_->num_snes_failures;
  if (status == Status::kInnerFailure) ++inner_failures_;
  const bool exhausted = ts_->max_snes_failures == kAutomaticFailureLimit
                             ? inner_failures_ >= kMostInnerFailures &&
                                   ts_->max_time - ts_->ptime > kHopelessSteps * ts_->time_step
                             : compat::FailureLimitReached(ts_->num_snes_failures, ts_->max_snes_failures);
  if (exhausted) ts_->reason = TS_DIVERGED_NONLINEAR_SOLVE;
  longest_step_ = ts_->time_step / 2;
  ts_->time_step *= ts_->adapt->scale_solve_failed;
  return Verdict::kSolveFailed;
}

// The user's checks may answer differently on different ranks.
bool Integrator::PassesStageCheck() {
  const Override reason(ts_->snes->reason, SNES_CONVERGED_ITERATING);
  const double h = ts_->time_step;
  PetscBool passed = PETSC_TRUE;
  FFED_CALL(TSAdaptCheckStage(ts_->adapt, ts_, ts_->ptime + h, stepper_->Candidate(), &passed));
  if (!ts_->functiondomainerror && !ts_->adapt->checkstage) return true;
  if (OnAllRanks(Comm(ts_), passed == PETSC_TRUE)) return true;
  ts_->time_step = h * ts_->adapt->scale_solve_failed;
  return false;
}

bool Integrator::Choose(bool after_rejection, double &next_step) {
  TSAdapt adapt = ts_->adapt;
  // Growth slows as the iteration nears its own limit on the step, and after it has passed that limit.
  constexpr double kComfortableIterations = 20;
  const double by_iterations =
      ts_->time_step *
      std::max(
          0.9,
          std::pow(kComfortableIterations / std::max<double>(1, static_cast<double>(last_iterations_)), 2));
  longest_step_ *= 1.2;
  // A linear problem is exact in steps of any length, which would leap over pairs of sign changes.
  const double by_events = ts_->event && IsAdaptive() ? stepper_->ResolvingStep() : kInfinity;
  const double limit =
      adapt->dt_max == kPetscLongestStep ? std::numeric_limits<double>::max() / 100 : adapt->dt_max;
  const double least = adapt->dt_min == kPetscShortestStep ? 0 : adapt->dt_min;
  const Override shortest(adapt->dt_min, least);
  const Override longest(adapt->dt_max,
                         std::clamp(std::min({longest_step_, by_iterations, by_events}), least, limit));

  const PetscInt order = 2 * ProblemOf(ts_).settings.stages;
  PetscBool accept = after_rejection ? PETSC_FALSE : PETSC_TRUE;
  FFED_CALL(TSAdaptCandidatesClear(adapt));
  FFED_CALL(TSAdaptCandidateAdd(adapt, TSFFED, order, order / 2, 1, 1, PETSC_TRUE));
  FFED_CALL(TSAdaptChoose(adapt, ts_, ts_->time_step, nullptr, &next_step, &accept));
  return accept == PETSC_TRUE;
}

Integrator::Verdict Integrator::Attempt(bool after_rejection, double &next_step) {
  CallPreStage();
  Status status = Status::kOk;
  Counted([&] { status = stepper_->Attempt(ts_->ptime, ts_->time_step, ts_->vec_sol); });
  Vec candidate = status == Status::kOk ? stepper_->Candidate() : ts_->vec_sol;
  FFED_CALL(TSPostStage(ts_, ts_->ptime + ts_->time_step, 0, &candidate));
  if (status != Status::kOk) return Fail(status);
  if (!PassesStageCheck()) return Verdict::kRefused;
  if (ProblemOf(ts_).settings.energy_guard && stepper_->CandidateRaisesEnergy()) {
    FFED_CALL(PetscInfo(ts_, "The step of %g from t = %g raised the energy\n", ts_->time_step, ts_->ptime));
    ++guard_count_;
    ts_->time_step *= ts_->adapt->scale_solve_failed;
    return Verdict::kRefused;
  }
  if (Choose(after_rejection, next_step)) return Verdict::kAccepted;
  ts_->time_step = next_step;
  return Verdict::kTooInaccurate;
}

void Integrator::Step() {
  RegisterCitation();
  FFED_REQUIRE(ts_->time_step > 0, Comm(ts_), PETSC_ERR_ARG_OUTOFRANGE,
               "ffed needs a positive time step, not %g", ts_->time_step);
  SetUp();
  Problem &problem = ProblemOf(ts_);
  if (problem.settings.test_gradient && solution_ == Revision{})
    CheckGradient(ts_, problem.declaration, ts_->vec_sol);
  if (ts_->steps == 0 && !ts_->steprollback) guard_count_ = inner_failures_ = 0;
  // A program's own loop may change the state or the time and not say so.
  const bool continues =
      ts_->steprollback || (solution_ == RevisionOf(Object(ts_->vec_sol)) && end_time_ == ts_->ptime);
  if (!OnAllRanks(Comm(ts_), continues && !ts_->steprestart)) {
    stepper_->Restart(ts_->steprestart == PETSC_TRUE);
    longest_step_ = kInfinity;
  }

  double next_step = ts_->time_step;
  Verdict verdict = Verdict::kAccepted;
  for (PetscInt rejections = 0; (verdict = Attempt(rejections > 0, next_step)) != Verdict::kAccepted;) {
    ++ts_->reject;
    const bool too_many = ++rejections > ts_->max_reject && ts_->max_reject >= 0;
    const bool too_short = ts_->time_step <= 4 * kEpsilon * std::abs(ts_->ptime) || ts_->time_step < 1e-250;
    if (ts_->reason == TS_CONVERGED_ITERATING && (too_many || too_short)) {
      ts_->reason =
          verdict == Verdict::kSolveFailed ? TS_DIVERGED_NONLINEAR_SOLVE : TS_DIVERGED_STEP_REJECTED;
    }
    if (ts_->reason != TS_CONVERGED_ITERATING) return;
    if (rejections == 2 && verdict == Verdict::kTooInaccurate) stepper_->Relinearize();
  }
  if (ts_->ptime + ts_->time_step == ts_->ptime &&
      ts_->max_time - ts_->ptime > 4 * kEpsilon * std::abs(ts_->ptime) && stepper_->IsAdaptive() &&
      next_step <= ts_->time_step) {
    ts_->reason = TS_DIVERGED_STEP_REJECTED;
    return;
  }

  stepper_->Accept(ts_->vec_sol);
  ts_->ptime += ts_->time_step;
  // Rounding must not leave a last step of a few ulps.
  if (std::abs(ts_->max_time - ts_->ptime) <= 2 * kEpsilon * std::abs(ts_->ptime)) ts_->ptime = ts_->max_time;
  ts_->time_step = next_step;
  solution_ = RevisionOf(Object(ts_->vec_sol));
  end_time_ = ts_->ptime;
}

}  // namespace ffed
