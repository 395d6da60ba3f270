#include "control/controller.hpp"

namespace ffed {
namespace {

// The inverse of a step, squared or shifted, must stay finite.
constexpr double kShortestStep = 1e-250;
// An error this many times the tolerance comes from something that the step did not resolve at all.
constexpr double kGrossError = 4;
// A stale Jacobian can inflate the error estimate of algebraic variables at any step size, so it is
// renewed once a shorter step has not helped.
constexpr PetscInt kRejectionsToRelinearize = 2;
// The cut of a step that fails for the first time, which is usually only a little too long.
constexpr double kFirstCut = 0.4;
// The safety factor and the largest change of TSAdapt's default, by which its choice is foreseen.
constexpr double kAdaptSafety = 0.9;
constexpr double kAdaptGrowth = 10;

}  // namespace

Controller::Controller(const StepperSetup &setup, Protocol &protocol, RunCounts &counts)
    : protocol_(protocol),
      counts_(counts),
      settings_(setup.settings),
      declaration_(setup.declaration),
      adaptive_(setup.adaptive),
      stepper_(setup),
      estimate_(stepper_, setup.settings.form == TS_FFED_FORM_NODAL),
      energy_(setup.ts, setup.model, setup.declaration),
      stages_(setup.settings.stages) {}

void Controller::Restart(bool problem_changed) {
  stepper_.Restart();
  if (problem_changed) stepper_.Models().Forget();
  energy_.Forget();
  limits_.Restart();
  waypoints_.Restart();
  estimate_.Seeds().Restart();
  start_ = Start::kUnexamined;
}

std::optional<double> Controller::Advance(Vec y) {
  FollowOrderChoice();
  for (Tally tally;;) {
    const Outcome outcome = Attempt(y, tally);
    const Verdict verdict = outcome.verdict;
    if (verdict == Verdict::kNewHabit) return std::nullopt;
    const bool unsolved = verdict == Verdict::kFailed || verdict == Verdict::kTooLong;
    ++tally.attempts;
    if (verdict != Verdict::kAccepted) protocol_.CountRejection();
    if (verdict != Verdict::kAccepted && verdict != Verdict::kTooLong) ++tally.rejections;
    if (verdict == Verdict::kRefused) ++tally.refusals;
    if (unsolved) ++tally.failures;
    // An accepted step can be too short to go on from, and then the blame lies with what cut it.
    if (verdict != Verdict::kAccepted) was_cut_by_failure_ = unsolved;

    if (!protocol_.IsStopped() && MustGiveUp(outcome, protocol_.Step(), tally)) {
      protocol_.Stop(was_cut_by_failure_ ? TS_DIVERGED_NONLINEAR_SOLVE : TS_DIVERGED_STEP_REJECTED);
      return std::nullopt;
    }
    if (verdict == Verdict::kAccepted) {
      Accept(y);
      return outcome.next_step;
    }
    protocol_.SetStep(outcome.next_step);
    if (protocol_.IsStopped()) return std::nullopt;
    if (verdict == Verdict::kTooInaccurate && tally.rejections == kRejectionsToRelinearize)
      stepper_.Models().Current().Invalidate();
  }
}

// Not before the next step, since interpolation within the last needs its stages.
void Controller::FollowOrderChoice() {
  if (!stepper_.LeavesStagesOpen()) return;
  const Index stages = std::min(order_.Stages(), MostStacked(stepper_.Candidate().y0));
  if (std::exchange(stages_, stages) != stages) limits_.NoteNewOrder();
  stepper_.SetStages(stages_);
}

// Solve, estimate, check, and choose the next step.
Controller::Outcome Controller::Attempt(Vec y, const Tally &tally) {
  if (adaptive_)
    waypoints_.Scout(stepper_.GetSystem(), y, {protocol_.Time(), protocol_.Step()},
                     protocol_.Limits().end_time);
  protocol_.SetStep(waypoints_.Clip(protocol_.Time(), protocol_.Step()));
  if (!protocol_.BeginStage(stepper_.GetSystem())) return {Verdict::kNewHabit, protocol_.Step()};
  const double t = protocol_.Time();
  const double h = protocol_.Step();
  stepper_.Models().Advance();
  Vec y0 = StartFrom(t, h, y);
  const long residuals_before = stepper_.Solver().Residuals();
  const Status status = Solve(t, h, y0);
  Vec y1 = status == Status::kOk ? stepper_.Candidate().y1.Get() : nullptr;
  if (!protocol_.EndStage(stepper_.GetSystem(), y1)) return {Verdict::kNewHabit, h};
  if (status != Status::kOk) return Fail(status, {t, h, y0, stepper_.TableauFor(h).get()}, tally.failures);

  if (!protocol_.PassesStageCheck(y1)) return Refuse("the program's own check refused it", h);
  if (RaisesEnergy(y0)) return Refuse("it raised the energy", h);
  return Choose(t, h, stepper_.Solver().Residuals() - residuals_before, tally.attempts > 0);
}

Controller::Outcome Controller::Refuse(const char *cause, double h) {
  counts_.last_setback = cause;
  return {Verdict::kRefused, h * protocol_.Limits().cut};
}

Controller::Outcome Controller::Choose(double t, double h, long residuals, bool after_rejection) {
  const Adaptation adaptation = protocol_.Adapt(Order(), LongestNextStep(t, h, residuals), after_rejection);
  const double error = ErrorNorm(protocol_.ErrorNormType());
  if (adaptation.accepted && (adaptation.was_judged || error <= 1))
    return {Verdict::kAccepted, adaptation.next_step};
  if (!adaptation.accepted && !adaptation.rests_on_error) {
    counts_.last_setback = "the TSAdapt rejected it";
    return {Verdict::kTooInaccurate, adaptation.next_step};
  }
  counts_.last_setback = "its error was above the tolerance";
  if (error > kGrossError && estimate_.IsRough())
    waypoints_.NoteRough(stepper_.GetSystem(), stepper_.Candidate().Frame(), stepper_.Candidate().d);
  return {Verdict::kTooInaccurate, adaptation.accepted ? AccurateStep(h) : adaptation.next_step};
}

void Controller::Accept(Vec y) {
  if (adaptive_) {
    limits_.NoteAccepted(AccurateStep(protocol_.Step()));
    estimate_.Seeds().NoteAccepted();
    order_.Review(report_);
  }
  stepper_.Accept();
  stepper_.Models().CountAcceptedStep();
  // After the last callback, so that an error in one leaves the state at the TS's time.
  FFED_CALL(VecCopy(stepper_.Accepted().y1, y));
  energy_.NoteCopy(stepper_.Accepted().y1, y);
  // Without damping, errors in the constraints would pile up until no step could meet the tolerance.
  const bool drifts = has_constraints_ && adaptive_ && settings_.method == TS_FFED_METHOD_FFED;
  start_ = drifts ? Start::kUnexamined : Start::kAsGiven;
  repaired_start_.Reset();
}

Status Controller::Solve(double t, double h, Vec y0) {
  if (!adaptive_ || protocol_.Limits().failures == UserLimits::Failures::kLimited) effort_ = Effort::kFull;
  CollocationSolver &solver = stepper_.Solver();
  const PetscInt fallbacks = solver.Fallbacks();
  solver.AllowFallback(effort_ == Effort::kFull);
  const Status status = adaptive_ ? estimate_.TakeStep(t, h, y0) : stepper_.Insist(t, h, y0);
  solver.AllowFallback(true);
  if (status == Status::kOk && solver.Fallbacks() == fallbacks) effort_ = Effort::kPlain;
  return status;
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

Controller::Outcome Controller::Fail(Status status, const StepFrame &frame, int failures) {
  counts_.last_setback = Describe(status);
  if (status == Status::kInnerFailure) counts_.last_setback += stepper_.Models().Jacobian().TakeKspFailure();
  protocol_.ReportFailure(counts_.last_setback);
  const UserLimits user = protocol_.Limits();
  const double h = frame.h;
  Chooser &models = stepper_.Models();
  if (adaptive_ && status == Status::kTooLongForModel) return {Verdict::kTooLong, models.ShorterStep(h)};
  if (adaptive_ && frame.tableau) waypoints_.NoteFailed(stepper_.GetSystem(), frame);
  // Further failures tell of the state, which one short step will leave behind.
  if (failures == 0) limits_.NoteFailure(h);
  if (user.failures == UserLimits::Failures::kLeftToUs &&
      counts_.patience.IsExhaustedBy(status, frame.t, user.end_time))
    protocol_.Stop(TS_DIVERGED_NONLINEAR_SOLVE);
  if (status == Status::kInnerFailure &&
      Patience::IsBeyondCutting(models.Jacobian().Operator().Stiffness(), failures))
    protocol_.Stop(TS_DIVERGED_NONLINEAR_SOLVE);
  if (effort_ == Effort::kPlain && status != Status::kInnerFailure) {
    effort_ = Effort::kFull;
    return {Verdict::kTooLong, kFirstCut * h};
  }
  // A fixed step stays as short as it is cut.
  const double shorter = h * (adaptive_ ? Patience::Cut(user.cut, failures) : user.cut);
  if (adaptive_ && models.Blames(status)) return {Verdict::kTooLong, shorter};
  if (protocol_.CountFailure()) protocol_.Stop(TS_DIVERGED_NONLINEAR_SOLVE);
  return {Verdict::kFailed, shorter};
}

// With adaptive steps a rise within the solver's tolerance is cured by a shorter step. At fixed steps it
// is forgiven.
bool Controller::RaisesEnergy(Vec y0) {
  if (!settings_.energy_guard || !energy_.HasLaw()) return false;
  const StepRecord &step = stepper_.Candidate();
  const Scratch solver_error(stepper_.GetSystem().Work());
  if (!adaptive_) stepper_.LastCorrection(solver_error);
  energy_.NoteCopy(y0, step.y0);
  if (!energy_.Rises(stepper_.GetSystem(), step.Frame(), step.y1, adaptive_ ? nullptr : solver_error.Get()))
    return false;
  FFED_CALL(
      PetscInfo(stepper_.GetSystem().Ts(), "The step of %g from t = %g raised the energy\n", step.h, step.t));
  ++counts_.guard_rejections;
  return true;
}

// The choice of linear model and the limits on the step depend on each other, so both are settled here.
double Controller::LongestNextStep(double t, double h, long residuals) {
  Chooser &models = stepper_.Models();
  const double understatement = stepper_.Solver().Understatement();
  const double solvable = limits_.ForIteration(h, residuals, models.Current().IsApproximate());
  if (!adaptive_) {
    models.Review({t + h, h, understatement, h, h});
    return solvable;
  }
  const double resolving = protocol_.WatchesEvents() ? StepLimits::ForEvents(stepper_) : kInfinity;
  const double accurate = AccurateStep(h);
  double foreseen = std::min(resolving, estimate_.Seeds().LongestNextStep(h));
  // TSAdapt halves the steps before the end, which would pass for a trend and halve them again.
  if (t + h + accurate < protocol_.Limits().end_time)
    foreseen = std::min(foreseen, limits_.ForTrend(accurate));
  const double wanted = std::min({accurate, foreseen, protocol_.Limits().longest_step});
  models.Review({t + h, h, understatement, wanted, std::min(wanted, solvable)});
  // What one model could not solve says nothing of the next.
  if (models.IsChanging()) limits_.Restart();
  report_ = {estimate_.Motion(), accurate,
             std::min({solvable, resolving, models.LongestStep(), protocol_.Limits().longest_step}),
             models.Current().Factorises()};
  return std::min({solvable, foreseen, models.LongestStep()});
}

double Controller::AccurateStep(double h) {
  const double error = estimate_.Norm(protocol_.ErrorNormType());
  const auto order = static_cast<double>(Order());
  return h * std::clamp(kAdaptSafety * std::pow(error, -1 / order), 1 / kAdaptGrowth, kAdaptGrowth);
}

// An accepted step may be too short to move the time, so long as the next is not, or the end is as near.
bool Controller::MustGiveUp(const Outcome &outcome, double h, const Tally &tally) const {
  const UserLimits user = protocol_.Limits();
  const double resolution = std::max(kTimeResolution * std::abs(protocol_.Time()), kShortestStep);
  if (outcome.verdict != Verdict::kAccepted) {
    // PETSc's default limit is kept for refusals, which a step short enough to do nothing would evade.
    const bool lifted = adaptive_ && user.rejections_are_default;
    const bool too_many =
        user.rejections >= 0 && (lifted ? tally.refusals : tally.rejections) > user.rejections;
    return too_many || (lifted && tally.rejections > Patience::kMostRejections) ||
           outcome.next_step <= resolution;
  }
  return adaptive_ && h <= resolution && outcome.next_step <= h &&
         user.end_time - protocol_.Time() > resolution;
}

double Controller::Dissipation() {
  if (!declaration_.is_gradient_system || settings_.form == TS_FFED_FORM_NODAL) return kNaN;
  return declaration_.energy_scale * stepper_.Dissipation();
}

}  // namespace ffed
