// Step control on reports alone.
#include "control/decide.hpp"

#include <gtest/gtest.h>

#include <set>

#include "linear/work.hpp"

namespace ffed::test::decide_test {
namespace {

const int kInARow = static_cast<int>(kTimesInARow);

// A run whose attempts are made up. Its state is large and moves at a steady speed.
class Decide : public testing::Test {
 protected:
  Decide() { user_.end_time = 1e30; }

  StepReport Solved(double error) const {
    StepReport report{t_, h_, history_.stages};
    report.residuals = 1;
    report.error = error;
    report.motion = 1e3;
    report.state_size = report.expected_size = 1e4;
    report.speed = 1;
    return report;
  }
  StepReport Failed(Status status = Status::kNotConverged) const { return {t_, h_, history_.stages, status}; }
  StepReport Refused() const {
    StepReport report = Solved(0);
    report.is_refused = true;
    return report;
  }
  // The error for which the step formula gives this factor.
  double ErrorFor(double factor) const { return std::pow(user_.safety / factor, 2 * history_.stages); }

  Decision Ask(const StepReport &report, std::optional<bool> accepted = {}) const {
    return ffed::Decide(user_, history_, report, accepted);
  }
  Decision Commit(const StepReport &report) {
    const Decision decision = Ask(report);
    history_ = decision.history;
    if (decision.verdict == Verdict::kAccepted) t_ += h_;
    h_ = decision.next_step;
    return decision;
  }
  // Repeats an attempt, and gives how many it took to give up, or 0.
  template <typename Attempt>
  int AttemptsToGiveUp(Attempt attempt, int most = 1000) {
    for (int count = 1; count <= most; ++count) {
      if (Commit(attempt()).gives_up) return count;
    }
    return 0;
  }
  bool IsLowOrder() const { return history_.Request(user_, t_, h_).is_low_order; }
  void FailUntilLowOrder() {
    for (int k = 0; k < kInARow; ++k) {
      EXPECT_FALSE(IsLowOrder());
      Commit(Failed());
    }
    EXPECT_TRUE(IsLowOrder());
  }
  int StepsUntilUsualOrder() {
    int steps = 0;
    for (; IsLowOrder() && steps < 1000; ++steps) Commit(Solved(ErrorFor(1.01)));
    return steps;
  }

  UserLimits user_;
  History history_;
  double t_ = 0;
  double h_ = 1;
};

testing::AssertionResult Sets(const Decision &decision, Limit limit, double step) {
  if (decision.limit == limit && std::abs(decision.next_step - step) <= 1e-12 * step)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << Describe(decision.limit) << " sets " << decision.next_step
                                     << ", where " << Describe(limit) << " should set " << step;
}

TEST_F(Decide, AcceptsUpToTheTolerance) {
  for (const double error : {0.0, 0.5, 1.0}) EXPECT_EQ(Ask(Solved(error)).verdict, Verdict::kAccepted);
  for (const double error : {1.001, 1e30, kInfinity}) {
    const Decision decision = Ask(Solved(error));
    EXPECT_EQ(decision.verdict, Verdict::kTooInaccurate);
    EXPECT_LT(decision.next_step, h_);
    EXPECT_FALSE(decision.gives_up);
  }
}

TEST_F(Decide, TheUserMayOverruleTheError) {
  EXPECT_EQ(Ask(Solved(5), true).verdict, Verdict::kAccepted);
  EXPECT_EQ(Ask(Solved(0.1), false).verdict, Verdict::kTooInaccurate);
  user_.always_accepts = true;
  EXPECT_EQ(Ask(Solved(5)).verdict, Verdict::kAccepted);
  user_.always_accepts = false;
  user_.shortest_step = h_;
  EXPECT_EQ(Ask(Solved(5)).verdict, Verdict::kAccepted);
  EXPECT_EQ(Ask(Solved(5)).next_step, h_);
}

TEST_F(Decide, StepFollowsTheErrorWithTheSafetyFactor) {
  for (const double safety : {0.9, 0.6}) {
    user_.safety = safety;
    for (Index r = 1; r <= 8; ++r) {
      for (const double factor : {0.5, 2.0}) {
        StepReport report = Solved(std::pow(factor, -2 * r));
        report.stages = r;
        EXPECT_TRUE(Sets(Ask(report), Limit::kError, safety * factor)) << r;
      }
    }
  }
}

TEST_F(Decide, AnAlgebraicErrorIsOfLowerOrder) {
  StepReport report = Solved(std::pow(user_.safety / 2, kUsualStages + 1));
  report.has_algebraic_error = true;
  EXPECT_TRUE(Sets(Ask(report), Limit::kError, 2));
}

TEST_F(Decide, ASecondRejectionIsMoreCautious) {
  EXPECT_TRUE(Sets(Commit(Solved(ErrorFor(0.5))), Limit::kError, 0.5));
  EXPECT_TRUE(Sets(Commit(Solved(ErrorFor(0.5))), Limit::kError, 0.25 * user_.reject_safety));
}

TEST_F(Decide, ClipBoundsTheChange) {
  user_.clip = {0.3, 1.7};
  EXPECT_TRUE(Sets(Ask(Solved(0)), Limit::kClip, 1.7));
  EXPECT_TRUE(Sets(Ask(Solved(1e20)), Limit::kClip, 0.3));
}

TEST_F(Decide, CarriedErrorsWeighMoreWhereAFeatureTakesMoreSteps) {
  Commit(Solved(ErrorFor(1)));
  StepReport report = Solved(0.1);
  report.motion = 1e8;
  EXPECT_EQ(Ask(report).error, 0.1);
  report.carried_error = 0.1;
  const double weighted = Ask(report).error;
  EXPECT_GT(weighted, 0.1);
  report.motion *= std::pow(2, 2 * report.stages);
  EXPECT_NEAR(Ask(report).error, 2 * weighted, 1e-12);
}

TEST_F(Decide, FollowsAFallingTrendButNoSuddenEvent) {
  Commit(Solved(ErrorFor(1)));
  const double gentle = (1 + std::max<double>(kSteepestTrend, user_.safety)) / 2;
  EXPECT_TRUE(Sets(Ask(Solved(ErrorFor(gentle))), Limit::kTrend, gentle * gentle));
  EXPECT_TRUE(Sets(Ask(Solved(ErrorFor(1.5))), Limit::kError, 1.5));
  const double sudden = kSteepestTrend / 2;
  EXPECT_TRUE(Sets(Ask(Solved(ErrorFor(sudden))), Limit::kTrend, sudden * kSteepestTrend));
}

TEST_F(Decide, EventsLimitTheTurnOfAStep) {
  StepReport report = Solved(0);
  report.turning_rate = kMostTurn / 1.1;
  EXPECT_TRUE(Sets(Ask(report), Limit::kEvents, 1.1));
  report.turning_rate = 0;
  EXPECT_TRUE(Sets(Ask(report), Limit::kEvents, kMostGrowthWithEvents));
}

TEST_F(Decide, AHardIterationHoldsTheStepBackButNeverCutsIt) {
  StepReport report = Solved(0);
  report.residuals = static_cast<long>(10 * kMostResiduals);
  const Decision decision = Ask(report);
  EXPECT_TRUE(Sets(decision, Limit::kIteration, kRegain));
  EXPECT_GT(decision.unhindered_step, decision.next_step);
}

TEST_F(Decide, StaysWithinWhatTheModelAndTheUserAllow) {
  StepReport report = Solved(0);
  report.longest_for_model = 2;
  EXPECT_TRUE(Sets(Ask(report), Limit::kModel, 2 / kRegain));
  user_.longest_step = 0.5;
  EXPECT_TRUE(Sets(Ask(report), Limit::kUser, 0.5));
}

TEST_F(Decide, AnotherAdaptorGetsTheLimitsThatAreNotTheErrors) {
  StepReport report = Solved(ErrorFor(1.1));
  report.longest_for_model = 5 * kRegain;
  EXPECT_TRUE(Sets(Ask(report), Limit::kError, 1.1));
  EXPECT_NEAR(Ask(report).longest_step, 5, 1e-12);
}

TEST_F(Decide, EachLimitHasItsOwnName) {
  std::set<std::string> names;
  const int count = static_cast<int>(Limit::kOutputTime) + 1;
  for (int k = 0; k < count; ++k) names.insert(Describe(static_cast<Limit>(k)));
  EXPECT_EQ(names.size(), count);
}

TEST_F(Decide, AskingTwiceGivesTheSameAnswer) {
  for (int k = 0; k < 60; ++k) {
    const StepReport report = k % 7 == 3    ? Failed()
                              : k % 11 == 5 ? Refused()
                                            : Solved(std::exp(2 * std::sin(k) - 1));
    const Decision first = Ask(report);
    Ask(Failed());
    const Decision second = Commit(report);
    EXPECT_EQ(first.verdict, second.verdict);
    EXPECT_EQ(first.error, second.error);
    EXPECT_TRUE(Sets(first, second.limit, second.next_step));
    EXPECT_EQ(first.history.steps.ceiling, second.history.steps.ceiling);
  }
}

TEST_F(Decide, TheUnitOfTimeChangesNothing) {
  const auto steps_in = [&](double unit) {
    history_ = History();
    t_ = 0;
    h_ = unit;
    user_.end_time = 1e9 * unit;
    std::vector<double> steps(40);
    for (int k = 0; k < 40; ++k)
      steps[k] = Commit(k % 9 == 4 ? Failed() : Solved(std::exp(3 * std::sin(k) - 2))).next_step / unit;
    return steps;
  };
  EXPECT_EQ(steps_in(1), steps_in(0x1p-200));
  EXPECT_EQ(steps_in(1), steps_in(0x1p200));
}

TEST_F(Decide, AFixedStepKeepsItsLength) {
  user_.adaptive = false;
  const Decision decision = Ask(Solved(1e9));
  EXPECT_EQ(decision.verdict, Verdict::kAccepted);
  EXPECT_EQ(decision.next_step, h_);
  EXPECT_TRUE(history_.Request(user_, t_, h_).allows_newton);
  user_.leaves_stages_open = false;
  EXPECT_TRUE(Sets(Ask(Failed()), Limit::kFailure, user_.cut));
}

TEST_F(Decide, AFailureSetsACeilingThatIsRegainedEverFaster) {
  const Decision failure = Commit(Failed());
  EXPECT_EQ(failure.verdict, Verdict::kTooLong);
  EXPECT_TRUE(Sets(failure, Limit::kFailure, kFirstCut));
  EXPECT_TRUE(Sets(Commit(Solved(0)), Limit::kFailure, kFirstCut * kRegain));
  double factor = kRegain;
  int steps = 0;
  for (; Ask(Solved(0)).limit == Limit::kFailure && steps < 200; ++steps) {
    const double before = h_;
    Commit(Solved(0));
    EXPECT_GE(h_ / before, factor * (1 - 1e-12));
    factor = h_ / before;
    t_ = 0;
  }
  EXPECT_GT(steps, kInARow);
  EXPECT_TRUE(Sets(Ask(Solved(0)), Limit::kClip, user_.clip[1] * h_));
}

TEST_F(Decide, OnlyTheFirstFailureOfAStepSetsTheCeiling) {
  user_.leaves_stages_open = false;
  for (int k = 0; k < 5; ++k) Commit(Failed());
  EXPECT_EQ(history_.steps.ceiling, kFirstCut);
  EXPECT_TRUE(Sets(Ask(Solved(0)), Limit::kClip, user_.clip[1] * h_));
}

TEST_F(Decide, ANewModelDropsTheCeiling) {
  Commit(Failed());
  StepReport report = Solved(0);
  report.is_new_model = true;
  EXPECT_TRUE(Sets(Ask(report), Limit::kClip, user_.clip[1] * h_));
}

TEST_F(Decide, AStepTooLongForTheModelIsNoFailure) {
  StepReport report = Failed(Status::kTooLongForModel);
  report.blames_model = true;
  report.longest_for_model = 1e-3;
  const Decision decision = Commit(report);
  EXPECT_EQ(decision.verdict, Verdict::kTooLong);
  EXPECT_TRUE(Sets(decision, Limit::kModel, 1e-3 / kRegain));
  EXPECT_EQ(history_.attempts.rejected, 0);
}

TEST_F(Decide, CutsSteepen) {
  user_.leaves_stages_open = false;
  double factor = 1;
  for (int k = 0; k < 3 * kInARow; ++k) {
    const double before = h_;
    const Decision decision = Commit(Failed());
    EXPECT_EQ(decision.verdict, k == 0 ? Verdict::kTooLong : Verdict::kFailed);
    EXPECT_FALSE(decision.gives_up);
    EXPECT_LE(h_ / before, factor * (1 + 1e-12));
    factor = h_ / before;
  }
  EXPECT_LT(factor, user_.cut * user_.cut);
}

TEST_F(Decide, WithFixedStagesNewtonsMethodIsTheFallback) {
  user_.leaves_stages_open = false;
  EXPECT_FALSE(history_.Request(user_, t_, h_).allows_newton);
  for (int k = 0; k < 2 * kInARow; ++k) Commit(Failed());
  EXPECT_TRUE(history_.Request(user_, t_, h_).allows_newton);
  EXPECT_FALSE(IsLowOrder());
  StepReport report = Solved(0.5);
  report.used_newton = true;
  Commit(report);
  EXPECT_TRUE(history_.Request(user_, t_, h_).allows_newton);
  Commit(Solved(0.5));
  EXPECT_FALSE(history_.Request(user_, t_, h_).allows_newton);
}

TEST_F(Decide, FallsBackToLowOrderAndReturns) {
  FailUntilLowOrder();
  const int first = StepsUntilUsualOrder();
  EXPECT_GE(first, kInARow);
  FailUntilLowOrder();
  const int second = StepsUntilUsualOrder();
  EXPECT_GT(second, first);

  // A long smooth stretch wipes the slate.
  for (int k = 0; k < 100; ++k) Commit(Solved(ErrorFor(1.01)));
  FailUntilLowOrder();
  EXPECT_EQ(StepsUntilUsualOrder(), first);
}

TEST_F(Decide, LowOrderEndsWhenTheUserLimitsTheStep) {
  history_.low_order_steps = kInARow;
  user_.longest_step = 1;
  for (int k = 0; k < kInARow; ++k) Commit(Solved(1e-9));
  EXPECT_EQ(history_.low_order_steps, 0);
}

TEST_F(Decide, LowOrderStaysWhileItsStepsGrowFreely) {
  FailUntilLowOrder();
  for (int k = 0; k < 3 * kInARow; ++k) Commit(Solved(0));
  EXPECT_TRUE(IsLowOrder());
}

TEST_F(Decide, FailuresThatRecurOnTinyMotionsFallBack) {
  for (const double motion : {1e3, 1.0}) {
    history_ = History();
    Commit(Failed());
    StepReport report = Solved(0.5);
    report.motion = motion;
    Commit(report);
    Commit(Failed());
    EXPECT_EQ(IsLowOrder(), motion == 1);
  }
}

TEST_F(Decide, FaultsOfTheModelOrTheLinearSolverDoNotFallBack) {
  for (const Status status : {Status::kInnerFailure, Status::kModelUnfit}) {
    history_ = History();
    for (int k = 0; k < 2 * kInARow; ++k) {
      StepReport report = Failed(status);
      report.blames_model = BlamesModel(status);
      Commit(report);
      EXPECT_FALSE(IsLowOrder());
    }
  }
}

TEST_F(Decide, ARefusalCutsTheStepAndOnlyTheEnergysFallBack) {
  EXPECT_EQ(Ask(Refused()).verdict, Verdict::kRefused);
  EXPECT_TRUE(Sets(Ask(Refused()), Limit::kFailure, user_.cut));
  for (const bool raises_energy : {false, true}) {
    history_ = History();
    for (int k = 0; k < kInARow; ++k) {
      StepReport report = Refused();
      report.raises_energy = raises_energy;
      Commit(report);
    }
    EXPECT_EQ(IsLowOrder(), raises_energy);
  }
}

TEST_F(Decide, AGrowingSeedNeedsAnErrorThatIsSmallBesideItsMotion) {
  Commit(Solved(ErrorFor(1)));
  StepReport report = Solved(1e-3);
  report.carried_error = report.error;
  report.motion = 1e-2;
  EXPECT_EQ(Ask(report).verdict, Verdict::kAccepted);

  report.speed = 2;
  EXPECT_EQ(Ask(report).verdict, Verdict::kTooInaccurate);
  for (bool StepReport::*excuse : {&StepReport::slows_down, &StepReport::is_at_rest, &StepReport::is_rough}) {
    StepReport excused = report;
    excused.*excuse = true;
    EXPECT_EQ(Ask(excused).verdict, Verdict::kAccepted);
  }
  report.error = report.carried_error = 1e-3 * kLeastSeedShare * report.motion;
  EXPECT_EQ(Commit(report).verdict, Verdict::kAccepted);
  EXPECT_LT(history_.steps.seed_share, 1);
  EXPECT_LE(history_.Request(user_, t_, h_).goal.share_of_step, history_.steps.seed_share);
}

TEST_F(Decide, StagesFollowTheDigitsOfTheMotion) {
  double growth = 1.1;
  const auto take = [&](int steps, double motion, double longest = kInfinity) {
    for (int k = 0; k < steps; ++k) {
      StepReport report = Solved(ErrorFor(growth));
      report.motion = motion;
      report.longest_for_model = longest;
      Commit(report);
      h_ = 1;
    }
    return history_.stages;
  };
  EXPECT_EQ(take(kInARow - 1, 1e12), kUsualStages);
  EXPECT_EQ(take(1, 1e12), kUsualStages + 1);
  EXPECT_EQ(take(10 * kInARow, 1), kUsualStages);

  // Once something else sets the step, further stages only cost.
  EXPECT_EQ(take(10 * kInARow, 1e12, 0.3), kUsualStages);
  growth = 5;
  EXPECT_EQ(take(10 * kInARow, 1e12), kUsualStages);
  growth = 1.1;

  user_.leaves_stages_open = false;
  EXPECT_EQ(take(10 * kInARow, 1e12), kUsualStages);
}

TEST_F(Decide, GivesUpOnAStepThatNothingCures) {
  const int attempts = AttemptsToGiveUp([&] { return Solved(2); });
  EXPECT_GT(attempts, user_.rejections + 1);
  EXPECT_LE(attempts, kMostRejections + 1);
  EXPECT_FALSE(history_.was_cut_by_failure);

  history_ = History();
  EXPECT_GT(AttemptsToGiveUp([&] { return Failed(); }, static_cast<int>(2 * kMostRejections)), kInARow);
  EXPECT_TRUE(history_.was_cut_by_failure);
}

TEST_F(Decide, KeepsTheUsersLimitOnRejectionsAndPetscsOnRefusals) {
  EXPECT_EQ(AttemptsToGiveUp([&] { return Refused(); }), user_.rejections + 1);
  history_ = History();
  user_.rejections = 2;
  user_.rejections_are_default = false;
  EXPECT_EQ(AttemptsToGiveUp([&] { return Solved(2); }), 3);
}

TEST_F(Decide, GivesUpWhenAStepNoLongerMovesTheTime) {
  t_ = 1;
  h_ = kEpsilon;
  EXPECT_TRUE(Ask(Solved(2)).gives_up);
  EXPECT_TRUE(Ask(Solved(1)).gives_up);
  EXPECT_FALSE(Ask(Solved(0)).gives_up);
}

TEST_F(Decide, GivesUpOnFailuresThatBringNoProgress) {
  const auto gives_up = [&](double step) {
    history_ = History();
    t_ = 1;
    int count = 0;
    const auto attempt = [&] {
      h_ = step;
      return ++count % 2 == 0 ? Failed() : Solved(0.5);
    };
    return AttemptsToGiveUp(attempt, static_cast<int>(10 * kMostRejections)) > 0;
  };
  user_.end_time = 1e3;
  EXPECT_TRUE(gives_up(1e-10));
  EXPECT_FALSE(gives_up(1));
  user_.failures = UserLimits::Failures::kUnlimited;
  EXPECT_FALSE(gives_up(1e-10));
}

TEST_F(Decide, GivesUpOnALinearSolverThatFailsWithoutStiffness) {
  const auto attempts_at = [&](double stiffness) {
    history_ = History();
    h_ = 1;
    return AttemptsToGiveUp([&] {
      StepReport report = Failed(Status::kInnerFailure);
      report.stiffness = stiffness;
      return report;
    });
  };
  EXPECT_EQ(attempts_at(kVanishingStiffness / 2), kInARow + 1);
  EXPECT_GT(attempts_at(1), kInARow + 1);
}

TEST_F(Decide, ASliverBeforeAnOutputTimeLeavesTheStepAsItWas) {
  const double proposed = Commit(Solved(ErrorFor(2))).next_step;
  h_ = 1e-15;
  user_.end_time = t_ + h_;
  const Decision decision = Commit(Solved(0));
  EXPECT_EQ(decision.verdict, Verdict::kAccepted);
  EXPECT_FALSE(decision.gives_up);
  EXPECT_TRUE(Sets(decision, Limit::kOutputTime, proposed));
  user_.end_time = 100;
  EXPECT_TRUE(Sets(Ask(Solved(ErrorFor(1.5))), Limit::kError, 1.5 * proposed));
}

TEST_F(Decide, CostRuleChangesOnceTheSavingHasPaid) {
  CostRule rule;
  for (int k = 0; k < 100; ++k) rule.Add(0.99 * kCostMargin, 1);
  EXPECT_FALSE(rule.Pays(0));
  // Work that was cheaper has left no debt.
  for (int k = 1; k <= 10; ++k) {
    rule.Add(kCostMargin + 1, 1);
    EXPECT_TRUE(rule.Pays(k - 0.01));
    EXPECT_FALSE(rule.Pays(k + 0.01));
  }
  // One wild forecast takes back no more than the work was worth.
  rule.Add(2, 1e9);
  EXPECT_TRUE(rule.Pays(7.99));
  EXPECT_FALSE(rule.Pays(8.01));
}

}  // namespace
}  // namespace ffed::test::decide_test
