#include "control/controller.hpp"

namespace ffed {

Controller::Controller(const StepperSetup &setup, Protocol &protocol, RunRecord &run)
    : protocol_(protocol),
      run_(run),
      settings_(setup.settings),
      declaration_(setup.declaration),
      adaptive_(setup.adaptive),
      stepper_(setup),
      estimate_(stepper_, setup.settings.form == TS_FFED_FORM_NODAL),
      energy_(setup.ts, setup.model, setup.declaration),
      stages_(setup.settings.stages) {
  run.history.steps = {};
  run.history.stages = kUsualStages;
  run.history.low_order_steps = 0;
}

void Controller::Restart(bool problem_changed) {
  stepper_.Restart();
  if (problem_changed) stepper_.Models().Forget();
  energy_.Forget();
  breakpoints_.Restart();
  run_.history.steps = {};
  start_ = Start::kUnexamined;
}

UserLimits Controller::Limits() const {
  UserLimits user = protocol_.Limits();
  user.adaptive = adaptive_;
  user.leaves_stages_open = stepper_.LeavesStagesOpen();
  return user;
}

std::optional<double> Controller::Advance(Vec y) {
  run_.history.attempts = {};
  while (Attempt(y)) {
    const Decision decision = Consult();
    run_.history = decision.history;
    if (decision.verdict != Verdict::kAccepted) protocol_.CountRejection();
    const bool exceeds_limit = decision.verdict == Verdict::kFailed && protocol_.CountFailure();
    if (!protocol_.IsStopped() && (decision.gives_up || exceeds_limit)) {
      protocol_.Stop(decision.history.was_cut_by_failure ? TS_DIVERGED_NONLINEAR_SOLVE
                                                         : TS_DIVERGED_STEP_REJECTED);
      break;
    }
    if (decision.verdict == Verdict::kAccepted) {
      Accept(decision, y);
      return decision.next_step;
    }
    protocol_.SetStep(decision.next_step);
    if (protocol_.IsStopped()) break;
    if (decision.verdict != Verdict::kTooInaccurate) continue;
    stepper_.Models().DropCounts();
    const StepRecord &step = stepper_.Candidate();
    if (decision.error > kGrossError && report_.is_rough)
      breakpoints_.NoteRough(stepper_.GetSystem(), step.Frame(), step.d);
  }
  return std::nullopt;
}

// The stages and the model change here and no sooner, since interpolation within the last step needs its own.
bool Controller::Attempt(Vec y) {
  System &system = stepper_.GetSystem();
  if (stepper_.LeavesStagesOpen())
    stepper_.SetStages(
        stages_ = run_.history.low_order_steps > 0 ? 1 : std::min(run_.history.stages, MostStacked(y)));
  if (adaptive_) breakpoints_.SampleAhead(system, y, {protocol_.Time(), protocol_.Step()}, Limits().end_time);
  protocol_.SetStep(breakpoints_.Clip(protocol_.Time(), protocol_.Step()));
  if (!protocol_.BeginStage(system)) return false;
  const double t = protocol_.Time();
  const double h = protocol_.Step();
  if (run_.history.low_order_steps == 0) stepper_.Models().Advance();
  Vec y0 = StartFrom(t, h, y);
  Solve(t, h, y0);
  Vec y1 = report_.status == Status::kOk ? stepper_.Candidate().y1.Get() : nullptr;
  if (!protocol_.EndStage(system, y1)) return false;

  if (!y1) {
    run_.last_cause = Describe(report_.status);
    if (report_.status == Status::kInnerFailure)
      run_.last_cause += stepper_.Models().Jacobian().TakeKspFailure();
    protocol_.ReportFailure(run_.last_cause);
    const std::shared_ptr<const Tableau> tableau = stepper_.TableauFor(h);
    if (adaptive_ && tableau && !BlamesModel(report_.status))
      breakpoints_.NoteFailed(system, {t, h, y0, tableau.get()});
    return true;
  }
  const bool passes = protocol_.PassesStageCheck(y1);
  report_.raises_energy = passes && RaisesEnergy(y0);
  report_.is_refused = !passes || report_.raises_energy;
  if (report_.is_refused) {
    run_.last_cause = passes ? "it raised the energy" : "the program's own check refused it";
    protocol_.ReportFailure(run_.last_cause);
  } else if (adaptive_) {
    estimate_.Report(protocol_.ErrorNormType(), protocol_.WatchesEvents(), report_);
  }
  return true;
}

void Controller::Solve(double t, double h, Vec y0) {
  const CollocationSolver &solver = stepper_.Solver();
  const Chooser &models = stepper_.Models();
  const long residuals = solver.Residuals();
  const PetscInt fallbacks = solver.Fallbacks();
  stepper_.SetRequest(run_.history.Request(Limits(), t, h));
  report_ = {t, h, stages_, adaptive_ ? estimate_.TakeStep(t, h, y0) : stepper_.TakeFixedStep(t, h, y0)};
  report_.residuals = solver.Residuals() - residuals;
  report_.used_newton = solver.Fallbacks() > fallbacks;
  report_.blames_model = models.Blames(report_.status);
  report_.is_new_model = std::exchange(model_changes_, models.Changes()) != models.Changes();
  const Forecast forecast = models.Predict(h);
  report_.factorises = forecast.factorises;
  if (!stepper_.Request().is_low_order) report_.longest_for_model = forecast.longest_step;
  report_.longest_at_front = models.LongestStepAtFront();
  report_.stiffness = models.Jacobian().Operator().Stiffness();
}

Decision Controller::Ask(NormType type) {
  StepReport report = report_;
  if (adaptive_ && report.status == Status::kOk && type != protocol_.ErrorNormType())
    estimate_.Report(type, false, report);
  return Decide(limits_, run_.history, report);
}

// Failed solves and refusals never reach the TSAdapt. Ours fits the decision to the output times.
Decision Controller::Consult() {
  limits_ = Limits();
  Decision own = Ask(protocol_.ErrorNormType());
  if (report_.status != Status::kOk || report_.is_refused) return own;
  const Adaptation adaptation = protocol_.Adapt(Order(), own.longest_step, run_.history.attempts.all > 0);
  const bool is_overruled = !adaptation.was_judged && own.error > 1;
  Decision decision = Decide(limits_, run_.history, report_, adaptation.accepted && !is_overruled);
  if (!is_overruled) decision.next_step = adaptation.next_step;
  if (decision.verdict != Verdict::kAccepted)
    run_.last_cause = is_overruled || adaptation.rests_on_error ? "its error was above the tolerance"
                                                                : "the TSAdapt rejected it";
  return decision;
}

void Controller::Accept(const Decision &decision, Vec y) {
  stepper_.Accept();
  stepper_.Models().Review(report_.t + report_.h, report_.h, decision.own_step, decision.unhindered_step);
  // After the last callback, so that an error in one leaves the state at the TS's time.
  FFED_CALL(VecCopy(stepper_.Accepted().y1, y));
  energy_.NoteCopy(stepper_.Accepted().y1, y);
  // Without damping, errors in the constraints would pile up until no step could meet the tolerance.
  const bool drifts = has_constraints_ && adaptive_ && settings_.method == TS_FFED_METHOD_FFED;
  start_ = drifts ? Start::kUnexamined : Start::kAsGiven;
  repaired_start_.Reset();
}

Vec Controller::StartFrom(double t, double h, Vec y) {
  if (start_ == Start::kUnexamined) {
    start_ = stepper_.GetSystem().MayHaveAlgebraicRows() ? Start::kRepaired : Start::kAsGiven;
    if (start_ == Start::kRepaired) {
      FFED_CALL(VecCopy(y, Lazily(repaired_start_, y)));
      has_constraints_ = stepper_.MakeConsistent(t, h, repaired_start_);
    }
  }
  return start_ == Start::kRepaired ? repaired_start_.Get() : y;
}

// With adaptive steps a rise within the solver's tolerance is cured by a shorter step. At fixed steps it
// is forgiven. So is one that a shorter step has not cured in a state at rest: rounding in the function lets
// a conserved total drift, at a rate that no step changes.
bool Controller::RaisesEnergy(Vec y0) {
  if (!settings_.energy_guard || !energy_.HasLaw()) return false;
  const StepRecord &step = stepper_.Candidate();
  const Scratch solver_error(stepper_.GetSystem().Work());
  if (!adaptive_) stepper_.LastCorrection(solver_error);
  energy_.NoteCopy(y0, step.y0);
  if (!energy_.Rises(stepper_.GetSystem(), step.Frame(), step.y1, adaptive_ ? nullptr : solver_error.Get()))
    return false;
  if (adaptive_ && run_.history.attempts.refused > 0 && stepper_.IsAtRest()) return false;
  FFED_CALL(
      PetscInfo(stepper_.GetSystem().Ts(), "The step of %g from t = %g raised the energy\n", step.h, step.t));
  ++run_.guard_rejections;
  return true;
}

double Controller::Dissipation() {
  if (!declaration_.is_gradient_system || settings_.form == TS_FFED_FORM_NODAL) return kNaN;
  return declaration_.energy_scale * stepper_.Dissipation();
}

}  // namespace ffed
