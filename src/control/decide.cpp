#include "control/decide.hpp"

#include "system/system.hpp"

namespace ffed {
namespace {

// The inverse of a step, squared or shifted, must stay finite.
constexpr double kShortestStep = 1e-250;

void Restrict(Decision &decision, Limit limit, double step) {
  if (limit != Limit::kError && limit != Limit::kClip)
    decision.longest_step = std::min(decision.longest_step, step);
  if (step >= decision.next_step) return;
  decision.next_step = step;
  decision.limit = limit;
}

// An instability turns an error far below the tolerance into one of the size of the state. What it keeps is
// the error relative to the seed, and this is the share of its motion that a seed may be off. The faster it
// grows for its speed, the smaller it still is. It will grow to the size of the state, unless it is most of
// the state: then only the tolerances suggest a size.
double SeedShare(const StepReport &report, double growth) {
  growth = std::clamp(growth, kSlowGrowth, 1.0);
  const double size = report.change_in_norm < kMinorPart * growth ? report.state_size : report.expected_size;
  return std::clamp(kSeedTolerances / growth / size, kLeastSeedShare, kMostSeedShare);
}

// Errors add up over the steps that one feature of the solution takes, and a tighter tolerance means more of
// those. Allowing for their number makes the global error proportional to the tolerance. While the solution
// speeds up, the error must also be a small share of the motion.
double WeighError(const History &past, const StepReport &report, Decision &decision) {
  double carried = report.carried_error;
  if (carried > 0)
    carried *= std::max(
        1.0, kStepsPerFeature * std::pow(report.motion / carried, 0.5 / static_cast<double>(report.stages)));

  History::Steps &steps = decision.history.steps;
  steps.speed = report.is_at_rest ? 0 : report.speed;
  steps.growth = past.steps.speed > 0 && steps.speed > 0 && !report.slows_down
                     ? std::log(report.speed / past.steps.speed)
                     : 0;
  steps.seed_share = steps.growth > kLeastGrowth ? SeedShare(report, steps.growth) : 1;
  // A step that is too long may hide the growth that the last one showed, and the first has no last.
  double growth = report.slows_down ? 0 : std::max(steps.growth, past.steps.growth);
  if (past.steps.proposed == 0 && report.motion < 1) growth = 1;
  // At a kink the speed rises too, and no step is short enough for a relative error.
  if (growth > kLeastGrowth && !report.is_rough && past.low_order_steps == 0 && carried > 0)
    carried /= std::min(1.0, SeedShare(report, growth) * report.motion + report.rounding);
  // Ahead of a front the estimate sees nothing, so a far too long step counts as too inaccurate.
  const double at_front = report.h / (2 * report.longest_at_front);
  return std::max(carried, at_front > 1 ? at_front : 0);
}

// A step that must resolve D digits of its own motion is about 10^(-D / 2r) of a feature long, and its work
// grows as r. So the best r grows with D. But while the step is set by anything but accuracy, or is still
// growing fast, further stages only cost.
void ChooseStages(const StepReport &report, Decision &decision) {
  History &history = decision.history;
  const double digits = std::log10(report.motion);
  const double fourth = report.factorises ? kDigitsForFourthWithLu : kDigitsForFourth;
  const double fifth = report.factorises ? kDigitsForFifthWithLu : kDigitsForFifth;
  const Index best = kUsualStages + (digits >= fourth ? 1 : 0) + (digits >= fifth ? 1 : 0);
  const bool wants_more = best > history.stages && decision.next_step <= kSteadyGrowth * report.h &&
                          (decision.limit == Limit::kError || decision.limit == Limit::kTrend);
  int &votes = history.stage_votes;
  votes = wants_more ? std::max(votes, 0) + 1 : best < history.stages ? std::min(votes, 0) - 1 : 0;
  if (std::abs(votes) < kTimesInARow) return;
  history.stages += std::exchange(votes, 0) > 0 ? 1 : -1;
  history.steps.accurate = 0;
}

void JudgeError(const UserLimits &user, const History &past, const StepReport &report,
                std::optional<bool> accepted, Decision &decision) {
  const double h = report.h;
  History::Steps &steps = decision.history.steps;
  const double carried = WeighError(past, report, decision);
  decision.error = std::max(report.error, carried);
  const bool is_least = h < (1 + std::sqrt(kEpsilon)) * user.shortest_step;
  if (!accepted.value_or(decision.error <= 1 || user.always_accepts || is_least))
    decision.verdict = Verdict::kTooInaccurate;

  const double safety = user.safety * (decision.error > 1 && past.attempts.all > 0 ? user.reject_safety : 1);
  // The error of an algebraic variable is of lower order, which lets a step grow faster.
  const auto r = static_cast<double>(report.stages);
  const double unclipped =
      h * safety *
      std::min(std::pow(carried, -0.5 / r),
               std::pow(report.error, -1 / (report.has_algebraic_error && report.error < 1 ? r + 1 : 2 * r)));
  const double accurate = std::clamp(unclipped, user.clip[0] * h, user.clip[1] * h);
  Restrict(decision, accurate == unclipped ? Limit::kError : Limit::kClip, accurate);
  // While steps are growing harder the next would be rejected, so the trend is followed (Gustafsson, ACM TOMS
  // 20, 1994). TSAdapt halves the steps before the end, which would pass for a trend and halve them again.
  if (accurate < past.steps.accurate && report.t + h + accurate < user.end_time)
    Restrict(decision, Limit::kTrend, accurate * std::max(kSteepestTrend, accurate / past.steps.accurate));
  // A linear problem is exact in steps of any length, which would leap over pairs of events.
  if (!std::isnan(report.turning_rate))
    Restrict(decision, Limit::kEvents,
             std::clamp(kMostTurn / report.turning_rate, kFirstCut * h, kMostGrowthWithEvents * h));
  Restrict(decision, Limit::kFront, report.longest_at_front);
  Restrict(decision, Limit::kUser, user.longest_step);
  // An error far below the tolerance is mostly the solver's and that of stiff modes, which grows only as h^r.
  const double reach = std::pow(report.understatement / decision.error, 1 / r);
  const bool is_held = decision.limit > Limit::kTrend;
  decision.unhindered_step =
      std::min({h * reach, is_held ? decision.next_step : user.longest_step, user.end_time - report.t});
  const double before_model = decision.next_step;

  const double ease = kMostResiduals / static_cast<double>(report.residuals);
  steps.ceiling *= std::pow(kRegain, 1 + std::floor(steps.since_failure++ / kTimesInARow));
  Restrict(decision, Limit::kIteration, h * std::max(kRegain, ease * ease));
  Restrict(decision, Limit::kFailure, steps.ceiling);
  Restrict(decision, Limit::kModel, report.longest_for_model / kRegain);
  decision.own_step = decision.next_step;
  if (decision.next_step == before_model && report.understatement < kDefectSlack) {
    if (decision.limit == Limit::kClip) decision.own_step = decision.unhindered_step;
    decision.unhindered_step = decision.own_step;
  }
  decision.next_step = std::max(decision.next_step, user.shortest_step);

  // A step that an output time has cut to next to nothing says nothing of the next.
  const bool is_sliver = user.clip[1] * h < past.steps.proposed &&
                         report.t + h >= user.end_time - kTimeResolution * std::abs(user.end_time);
  if (decision.verdict != Verdict::kAccepted || (is_sliver && accurate > h)) {
    steps = past.steps;
    if (decision.verdict != Verdict::kAccepted) return;
    decision.next_step = decision.longest_step = decision.own_step = decision.unhindered_step =
        past.steps.proposed;
    decision.limit = Limit::kOutputTime;
    return;
  }
  steps.accurate = accurate;
  steps.proposed = decision.next_step;
  steps.motion = report.motion / std::sqrt(report.state_size);
  if (past.low_order_steps > 0) {
    // The usual method is tried again once enough steps have stopped growing freely.
    if (decision.limit != Limit::kClip) --decision.history.low_order_steps;
    steps.accurate = 0;
  } else if (user.leaves_stages_open) {
    ChooseStages(report, decision);
    decision.history.last_low_order_steps = past.last_low_order_steps * 3 / 4;
  }
}

// True if failures keep coming, and the time between them does not add up to progress: neither towards the
// end, nor against the time already covered.
bool HasStalled(const UserLimits &user, const StepReport &report, History &history) {
  History::Failures &failures = history.failures;
  if (report.status == Status::kInnerFailure) ++failures.inner;
  if (++failures.count < kMostRejections) return false;
  const double share_of_past =
      2 * failures.inner > failures.count ? kLeastShareOfPastForSolvers : kLeastShareOfPast;
  const double progress = report.t - std::exchange(failures, {report.t}).since;
  return progress <= kLeastShareOfRest * (user.end_time - report.t) &&
         progress <= share_of_past * (report.t - history.start_time);
}

// A step of order two moves the state by about the root of its size in tolerances. Where the usual method
// keeps coming to nothing on steps that move it less, or on one step, the function is rough, and the low
// order takes over. It stays for longer each time that it is soon needed again.
bool FallsBack(const UserLimits &user, const StepReport &report, History &history) {
  const bool recurs =
      std::exchange(history.steps.since_failure, 0) < kFirstMemory && history.steps.motion < 1;
  const bool persists = history.attempts.failed + history.attempts.refused + 1 >= kTimesInARow;
  if (!user.leaves_stages_open || history.low_order_steps > 0 || report.blames_model ||
      report.status == Status::kInnerFailure || !(recurs || persists))
    return false;
  history.low_order_steps = history.last_low_order_steps =
      2 * history.last_low_order_steps + static_cast<int>(kTimesInARow);
  history.steps.ceiling = kInfinity;
  return true;
}

void JudgeFailure(const UserLimits &user, const History &past, const StepReport &report, Decision &decision) {
  History &history = decision.history;
  const int failed = past.attempts.failed;
  decision.verdict = Verdict::kTooLong;
  if (user.adaptive && report.status == Status::kTooLongForModel) {
    history.steps.ceiling = kFirstCut * report.h;
    history.steps.since_failure = 0;
    return Restrict(decision, Limit::kModel,
                    std::min(history.steps.ceiling, report.longest_for_model / kRegain));
  }
  // Further failures tell of the state, which one short step will leave behind.
  if (failed == 0) history.steps.ceiling = kFirstCut * report.h;
  const bool is_inner = report.status == Status::kInnerFailure;
  // Shorter steps would only sink the constraints of a DAE below rounding.
  decision.gives_up =
      is_inner && failed >= kTimesInARow && report.stiffness > 0 && report.stiffness < kVanishingStiffness;
  if (user.failures == UserLimits::Failures::kLeftToUs && HasStalled(user, report, history))
    decision.gives_up = true;
  // Newton's method rescues a step at the cost of several, so a shorter step comes first.
  const bool is_first = !is_inner && user.adaptive && user.failures != UserLimits::Failures::kLimited &&
                        failed == 0 && !past.needs_newton;
  if (!is_inner && !user.leaves_stages_open) history.needs_newton = true;
  if (FallsBack(user, report, history) || is_first)
    return Restrict(decision, Limit::kFailure, kFirstCut * report.h);
  // The cuts steepen, so that a step which is many decades too long is found in a few attempts. A fixed step
  // stays as short as it is cut.
  Restrict(decision, Limit::kFailure,
           report.h * std::pow(user.cut, user.adaptive ? 1 + std::floor(failed / kTimesInARow) : 1));
  if (!(user.adaptive && report.blames_model)) decision.verdict = Verdict::kFailed;
}

void Count(Verdict verdict, History &history) {
  if (verdict == Verdict::kAccepted) {
    history.attempts = {};
    return;
  }
  ++history.attempts.all;
  // An accepted step can be too short to go on from, and then the blame lies with what cut it.
  history.was_cut_by_failure = verdict == Verdict::kFailed || verdict == Verdict::kTooLong;
  if (history.was_cut_by_failure) ++history.attempts.failed;
  if (verdict != Verdict::kTooLong) ++history.attempts.rejected;
  if (verdict == Verdict::kRefused) ++history.attempts.refused;
}

// An accepted step may be too short to move the time, so long as the next is not, or the end is as near.
bool HasNoStepLeft(const UserLimits &user, const StepReport &report, const Decision &decision) {
  const double resolution = std::max(kTimeResolution * std::abs(report.t), kShortestStep);
  if (decision.verdict == Verdict::kAccepted)
    return user.adaptive && report.h <= resolution && decision.next_step <= report.h &&
           user.end_time - report.t > resolution;
  // PETSc's default limit is kept for refusals, which a step short enough to do nothing would evade.
  const History::Attempts &attempts = decision.history.attempts;
  const bool lifted = user.adaptive && user.rejections_are_default;
  const bool too_many =
      user.rejections >= 0 && (lifted ? attempts.refused : attempts.rejected) > user.rejections;
  return too_many || (lifted && attempts.rejected > kMostRejections) || decision.next_step <= resolution;
}

}  // namespace

StepRequest History::Request(const UserLimits &user, double t, double h) const {
  const SolveGoal goal{std::min(steps.seed_share, kShareOfStep),
                       steps.speed > 0 ? kMostSpeedUp * steps.speed * h : kInfinity,
                       kNegligibleOfTolerance * h / (t + h - start_time)};
  return {goal, needs_newton || !user.adaptive || user.failures == UserLimits::Failures::kLimited,
          low_order_steps > 0};
}

const char *Describe(Limit limit) {
  constexpr std::array kLimitNames{"the error",
                                   "the clip on its change",
                                   "the trend of the error",
                                   "the growth ahead of a front",
                                   "the events that are watched",
                                   "the iteration",
                                   "a failure",
                                   "the linear model",
                                   "the user's settings",
                                   "the step before the output time"};
  return kLimitNames[static_cast<size_t>(limit)];
}

Decision Decide(const UserLimits &user, const History &history, const StepReport &report,
                std::optional<bool> accepted) {
  History past = history;
  // What one model could not solve says nothing of the next.
  if (report.is_new_model) past.steps.ceiling = kInfinity;
  if (report.status == Status::kOk && !report.used_newton) past.needs_newton = false;

  Decision decision;
  decision.history = past;
  if (report.status != Status::kOk) {
    JudgeFailure(user, past, report, decision);
  } else if (report.is_refused) {
    decision.verdict = Verdict::kRefused;
    if (report.raises_energy) FallsBack(user, report, decision.history);
    Restrict(decision, Limit::kFailure, user.cut * report.h);
  } else if (user.adaptive) {
    JudgeError(user, past, report, accepted, decision);
  } else {
    decision.next_step = decision.own_step = decision.unhindered_step = report.h;
  }
  Count(decision.verdict, decision.history);
  if (HasNoStepLeft(user, report, decision)) decision.gives_up = true;
  return decision;
}

}  // namespace ffed
