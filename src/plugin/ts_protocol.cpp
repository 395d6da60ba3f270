#include "plugin/ts_protocol.hpp"

#include <petsc/private/snesimpl.h>
#include <petsc/private/tsimpl.h>

namespace ffed {

// PETSc's default lets no nonlinear solve fail, but steps this long find their limit by failing. So the
// default is replaced by a value that no user would set.
constexpr PetscInt kPetscFailureLimit = 1;
constexpr PetscInt kAutomaticFailureLimit = compat::kMaxInt - 1;
constexpr PetscInt kPetscRejectionLimit = 10;

// TSAdapt's default limits on the step are absolute, which would make the unit of time matter. The one
// that replaces the upper leaves room for TSAdapt's own arithmetic.
constexpr double kPetscShortestStep = 1e-20;
constexpr double kPetscLongestStep = 1e20;
constexpr double kUnlimitedStep = std::numeric_limits<double>::max() / 100;

TsProtocol::TsProtocol(TS ts) : ts_(ts), behaviour_(ts) {
  if (ts->max_snes_failures == kPetscFailureLimit) ts->max_snes_failures = kAutomaticFailureLimit;
}

TsProtocol::~TsProtocol() {
  if (ts_->max_snes_failures == kAutomaticFailureLimit) ts_->max_snes_failures = kPetscFailureLimit;
}

double TsProtocol::Time() const { return ts_->ptime; }
double TsProtocol::Step() const { return ts_->time_step; }
void TsProtocol::SetStep(double h) { ts_->time_step = h; }
bool TsProtocol::WatchesEvents() const { return ts_->event != nullptr; }
NormType TsProtocol::ErrorNormType() const { return ts_->adapt->wnormtype; }
void TsProtocol::CountRejection() { ++ts_->reject; }
void TsProtocol::Stop(TSConvergedReason reason) { ts_->reason = reason; }
bool TsProtocol::IsAdaptive() const {
  return !HasAnyType(ts_->adapt, TSADAPTNONE, TSADAPTHISTORY) && !behaviour_.Known().is_own_scheme;
}
bool TsProtocol::IsStopped() const { return ts_->reason != TS_CONVERGED_ITERATING; }

UserLimits TsProtocol::Limits() const {
  using Failures = UserLimits::Failures;
  TSAdapt adapt = ts_->adapt;
  Failures failures = compat::FailureLimitReached(compat::kMaxInt, ts_->max_snes_failures)
                          ? Failures::kLimited
                          : Failures::kUnlimited;
  if (ts_->max_snes_failures == kAutomaticFailureLimit) failures = Failures::kLeftToUs;
  // Without an end, steps at a steady state would grow until the time overflowed.
  const bool lifts_longest = adapt->dt_max == kPetscLongestStep && ts_->max_time < kUnlimitedStep;
  UserLimits user;
  user.end_time = ts_->max_time;
  user.shortest_step = adapt->dt_min == kPetscShortestStep ? 0 : adapt->dt_min;
  user.longest_step = lifts_longest ? kUnlimitedStep : adapt->dt_max;
  user.safety = adapt->safety;
  user.reject_safety = adapt->reject_safety;
  user.clip = {adapt->clip[0], adapt->timestepjustdecreased > 0 ? 1 : adapt->clip[1]};
  user.cut = adapt->scale_solve_failed;
  user.always_accepts = adapt->always_accept == PETSC_TRUE;
  user.rejections = ts_->max_reject;
  user.rejections_are_default = ts_->max_reject == kPetscRejectionLimit;
  user.failures = failures;
  return user;
}

bool TsProtocol::BeginStage(System &system) { return behaviour_.CallPreStage(system); }

// At fixed steps a lagged term is the program's own choice of scheme, as it is under any other type.
bool TsProtocol::EndStage(System &system, Vec candidate) {
  const bool is_known = !candidate || !IsAdaptive() || behaviour_.CheckForLag(system, candidate);
  Vec stage = candidate ? candidate : ts_->vec_sol;
  FFED_CALL(TSPostStage(ts_, ts_->ptime + ts_->time_step, 0, &stage));
  return is_known;
}

// The user's checks may answer differently on different ranks, and a refusal cuts the step, and delays its
// growth, only where it is made.
bool TsProtocol::PassesStageCheck(Vec candidate) {
  const Override reason(ts_->snes->reason, SNES_CONVERGED_ITERATING);
  const Override step(ts_->time_step, ts_->time_step);
  const PetscInt delayed = ts_->adapt->timestepjustdecreased;
  PetscBool passed = PETSC_TRUE;
  FFED_CALL(TSAdaptCheckStage(ts_->adapt, ts_, ts_->ptime + ts_->time_step, candidate, &passed));
  if (!ts_->functiondomainerror && !ts_->adapt->checkstage) return true;
  if (OnAllRanks(Comm(ts_), passed == PETSC_TRUE)) return true;
  ts_->adapt->timestepjustdecreased = delayed + ts_->adapt->timestepjustdecreased_delay;
  return false;
}

Adaptation TsProtocol::Adapt(PetscInt order, double longest, bool after_rejection) {
  TSAdapt adapt = ts_->adapt;
  const double least = Limits().shortest_step;
  const Override at_most(adapt->dt_max, std::clamp(longest, least, Limits().longest_step));
  const Override at_least(adapt->dt_min, least);

  PetscBool accept = after_rejection ? PETSC_FALSE : PETSC_TRUE;
  double next_step = ts_->time_step;
  was_asked_for_error_ = false;
  FFED_CALL(TSAdaptCandidatesClear(adapt));
  FFED_CALL(TSAdaptCandidateAdd(adapt, TSFFED, order, order / 2, 1, 1, PETSC_TRUE));
  FFED_CALL(TSAdaptChoose(adapt, ts_, ts_->time_step, nullptr, &next_step, &accept));
  if (accept) next_step = ClipToOutputTime(ts_, ts_->ptime + ts_->time_step, next_step);
  return {was_asked_for_error_ || !WatchesEvents(), was_asked_for_error_, accept == PETSC_TRUE, next_step};
}

void TsProtocol::ReportFailure(const std::string &cause) {
  FFED_CALL(
      PetscInfo(ts_, "The step of %g from t = %g failed: %s\n", ts_->time_step, ts_->ptime, cause.c_str()));
  if (!ts_->adapt->monitor) return;
  FFED_CALL(PetscViewerASCIIPrintf(ts_->adapt->monitor,
                                   "      ffed step %3" PetscInt_FMT " failed t=%-11g+%10.3e: %s\n",
                                   ts_->steps, ts_->ptime, ts_->time_step, cause.c_str()));
}

bool TsProtocol::CountFailure() {
  return compat::FailureLimitReached(++ts_->num_snes_failures, ts_->max_snes_failures);
}

}  // namespace ffed
