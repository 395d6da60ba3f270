// The battery itself must be right, or its ratios mean nothing.
#include <gtest/gtest.h>

#include "battery/problems/catalogue.hpp"
#include "battery/problems/odes.hpp"
#include "battery/reference/norm.hpp"
#include "battery/reference/reference.hpp"
#include "battery/trial.hpp"

namespace battery {
namespace {

Measurement Ending(const char *reason, double ratio = std::nan("")) {
  Measurement measurement;
  measurement.outcome.reason = reason;
  measurement.ratio = ratio;
  return measurement;
}

Measurement Finished(double ratio) { return Ending("CONVERGED_TIME", ratio); }

TEST(Instrument, Bdf5ExcusesOnlyWhereErrorsAreAmplified) {
  EXPECT_EQ(Judge(Finished(9), Finished(1), false), Verdict::kKept);
  EXPECT_EQ(Judge(Finished(11), Finished(50), false), Verdict::kInaccurate);
  EXPECT_EQ(Judge(Finished(11), Finished(50), true), Verdict::kKeptByAmplification);
  EXPECT_EQ(Judge(Finished(60), Finished(50), true), Verdict::kInaccurate);
  EXPECT_EQ(Judge(Finished(101), Finished(50), true), Verdict::kWrongAnswer);
  EXPECT_EQ(Judge(Finished(std::nan("")), Finished(50), true), Verdict::kWrongAnswer);
}

TEST(Instrument, UnfinishedRunsNeitherPassNorExcuse) {
  const Measurement failed = Ending("DIVERGED_STEP_REJECTED");
  EXPECT_EQ(Judge(failed, Finished(1), true), Verdict::kFailed);
  EXPECT_EQ(Judge(failed, failed, true), Verdict::kBothFailed);
  EXPECT_EQ(Judge(Finished(11), failed, true), Verdict::kInaccurate);
  EXPECT_EQ(Judge(Ending("CONVERGED_ITS"), Finished(1), true), Verdict::kNotRunToTheEnd);
}

TEST(Instrument, IntegratorsMatchTheClosedForms) {
  for (const Problem &problem : Catalogue()) {
    if (!problem.exact) continue;
    EXPECT_LE(Distance(problem, Confirmation(problem).state, Reference(problem).state), kMostDisagreement)
        << problem.name;
  }
}

TEST(Instrument, RatioIsInTheNormOfTheTs) {
  constexpr double kTolerance = 1e-5;
  const Problem problem = Hires();
  const State reference = Reference(problem).state;
  const Measurement run = MeasureBdf5(problem, reference, kTolerance);

  Simulation simulation(problem, "-ts_rtol 1e-5 -ts_atol 1e-8");
  OwnedVec computed;
  OwnedVec right;
  simulation.GetLayout().CreateVector(computed.Out());
  simulation.GetLayout().CreateVector(right.Out());
  simulation.GetLayout().Distribute(run.outcome.state, computed);
  simulation.GetLayout().Distribute(reference, right);
  PetscReal norm = 0;
  PetscReal absolute = 0;
  PetscReal relative = 0;
  Check(TSErrorWeightedNorm(simulation.Ts(), computed, right, NORM_2, &norm, &absolute, &relative));
  // PETSc weighs by the larger of the two states, and the battery by the reference.
  EXPECT_NEAR(run.ratio / norm, 1, 0.01);
}

// The references use only the rate, so a wrong Jacobian would show as nothing but slow runs.
TEST(Instrument, JacobiansMatchDifferences) {
  constexpr double kShift = 3;
  // Near the cube root of rounding, which is best for a central difference.
  constexpr double kNudge = 1e-6;
  for (const Problem &problem : Catalogue()) {
    // The Jacobian of a declared system is the library's.
    if (problem.declared) continue;
    Simulation simulation(problem, "-ts_type bdf");
    const TS ts = simulation.Ts();
    Layout &layout = simulation.GetLayout();
    OwnedVec y;
    OwnedVec ydot;
    OwnedVec result;
    for (OwnedVec *vector : {&y, &ydot, &result}) layout.CreateVector(vector->Out());
    const auto wave = [&](double mean, double amplitude) {
      State state(problem.Size());
      for (int k = 0; k < problem.Size(); ++k) state[k] = mean + amplitude * std::cos(k * k);
      return state;
    };
    const auto residual = [&](double nudge) -> State {
      layout.Distribute(wave(0.3, 0.1 + nudge), y);
      layout.Distribute(wave(1, kShift * nudge), ydot);
      Check(TSComputeIFunction(ts, 0, y, ydot, result, PETSC_FALSE));
      return layout.Gather(result);
    };
    Check(TSSetUp(ts));
    const State above = residual(kNudge);
    const State below = residual(-kNudge);
    residual(0);

    Mat jacobian = nullptr;
    Check(TSGetIJacobian(ts, &jacobian, nullptr, nullptr, nullptr));
    Check(TSComputeIJacobian(ts, 0, y, ydot, kShift, jacobian, jacobian, PETSC_FALSE));
    layout.Distribute(wave(0, 1), y);
    Check(MatMult(jacobian, y, result));
    State differences(problem.Size());
    for (int k = 0; k < problem.Size(); ++k) differences[k] = (above[k] - below[k]) / (2 * kNudge);
    EXPECT_LT(Distance(problem, layout.Gather(result), differences), 1e-6) << problem.name;
  }
}

}  // namespace
}  // namespace battery
