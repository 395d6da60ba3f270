#include "support/problems.hpp"

namespace ffed::test::adaptivity_test {
namespace {

void ExpectErrorFollowsTolerance(const Gradient &system, const std::string &options, double tightest = 1e-9) {
  const Matrix start = Column({1.8, -0.6, 0.1});
  const Matrix exact = Reference(system, start, 2, 2000);
  for (const double tolerance : {1e-3, 1e-5, 1e-7, 1e-9}) {
    if (tolerance < tightest) continue;
    const double error =
        MaxNorm(Experiment(start, options + Tolerance(tolerance)).Declare(system).Solve(2) - exact);
    EXPECT_LT(error, 10 * tolerance) << options << Tolerance(tolerance);
    EXPECT_GT(error, 1e-4 * tolerance) << options << Tolerance(tolerance);
  }
}

TEST(Adaptivity, ErrorFollowsTheTolerance) {
  for (const std::string method : {"effed", "ffed"}) {
    for (const int r : {2, 3, 4})
      ExpectErrorFollowsTolerance(ThreeWells(), "-ts_ffed_method " + method + Stages(r));
    ExpectErrorFollowsTolerance(ThreeWells(), "-ts_ffed_method " + method + Stages(1), 1e-5);
  }
}

TEST(Adaptivity, ErrorFollowsTheToleranceWithoutAQuadraticPart) {
  Gradient system;
  system.well = 1;
  for (const std::string method : {"effed", "ffed"})
    ExpectErrorFollowsTolerance(system, "-ts_ffed_method " + method);
}

TEST(Adaptivity, ErrorFollowsTheToleranceInTheOtherForms) {
  ExpectErrorFollowsTolerance(ThreeWellsWithMetric(), "");
  ExpectErrorFollowsTolerance(ThreeWells(), "-ts_ffed_quadrature_points 3");
  ExpectErrorFollowsTolerance(ThreeWells(), "-ts_ffed_space exponential -ts_ffed_rate -2");
  ExpectErrorFollowsTolerance(ThreeWells(), "-ts_ffed_form nodal -ts_ffed_stages 2 -ts_ffed_nodes 0.5,1",
                              1e-7);
  ExpectErrorFollowsTolerance(ThreeWells(), "-ts_adapt_type dsp");
  ExpectErrorFollowsTolerance(ThreeWells(), "-ts_adapt_wnormtype infinity");
}

// Prothero and Robinson's problem, whose solution is sin t at any stiffness.
TEST(Adaptivity, StiffForcedProblemMeetsTheTolerance) {
  for (const double stiffness : {0.0, 1e2, 1e8}) {
    Experiment run(Column({0}), Tolerance(1e-7));
    run.SetRhs(
        [=](double t, const Matrix &y) { return Column({std::cos(t) - stiffness * (y(0) - std::sin(t))}); },
        [=](double, const Matrix &) { return Rows({{-stiffness}}); });
    double worst = 0;
    run.Monitor([&](double t, const Matrix &y) { worst = std::max(worst, std::abs(y(0) - std::sin(t))); })
        .Solve(5);
    EXPECT_LT(worst, 1e-6) << stiffness;
  }
}

TEST(Adaptivity, ExponentialGrowthKeepsItsRelativeAccuracy) {
  Experiment run(Column({1, 1}), "-ts_rtol 1e-8 -ts_atol 1e-30");
  run.SetRhs(
      [](double, const Matrix &y) {
        return Column({y(0), y(1) / 3});
      },
      [](double, const Matrix &) {
        return Rows({{1, 0}, {0, 1.0 / 3}});
      });
  const Matrix y = run.Solve(90);
  EXPECT_NEAR(y(0) / std::exp(90), 1, 1e-6);
  EXPECT_NEAR(y(1) / std::exp(30), 1, 1e-6);
}

TEST(Adaptivity, SmallJumpInTheForcingIsFoundWhereverItFalls) {
  for (const double jump : {0.004, 0.31, 0.5, 0.995}) {
    Experiment run(Column({0}), Tolerance(1e-8) + "-ts_dt 1 -ts_max_reject -1");
    const Matrix y =
        run.SetRhs([=](double t, const Matrix &) { return Column({t < jump ? 100.0 : 101.0}); }).Solve(1);
    EXPECT_NEAR(y(0), 101 - jump, 1e-7) << jump;
  }
}

TEST(Adaptivity, RobertsonKineticsAgreeWithBdf) {
  const Rhs f = [](double, const Matrix &y) {
    const double slow = 0.04 * y(0) - 1e4 * y(1) * y(2);
    return Column({-slow, slow - 3e7 * y(1) * y(1), 3e7 * y(1) * y(1)});
  };
  const Rhs jacobian = [](double, const Matrix &y) {
    return Rows(
        {{-0.04, 1e4 * y(2), 1e4 * y(1)}, {0.04, -1e4 * y(2) - 6e7 * y(1), -1e4 * y(1)}, {0, 6e7 * y(1), 0}});
  };
  const Matrix start = Column({1, 0, 0});
  const Matrix peer = Experiment(start,
                                 "-ts_type bdf -ts_bdf_order 5 -ts_rtol 1e-11 -ts_atol 1e-14 -ts_dt 1e-8 "
                                 "-snes_rtol 1e-12 -pc_type redundant")
                          .SetRhs(f, jacobian)
                          .Solve(40);
  for (const Rhs &given : {jacobian, Rhs()}) {
    const Matrix y = Experiment(start, "-ts_rtol 1e-7 -ts_atol 1e-12").SetRhs(f, given).Solve(40);
    for (Index i = 0; i < 3; ++i) EXPECT_NEAR(y(i) / peer(i), 1, 2e-6) << i;
  }
}

TEST(Adaptivity, VectorTolerancesApplyEntryByEntry) {
  const Rhs f = [](double t, const Matrix &y) { return Column({-y(0), 1e-6 * std::cos(20 * t)}); };
  std::vector<PetscInt> steps;
  for (const double second : {1e-3, 1e-13}) {
    Experiment run(Column({1, 0}), "");
    const OwnedVec absolute = Duplicate(run.y);
    Scatter(Column({1e-3, second}), absolute);
    FFED_CALL(TSSetTolerances(run.ts, PETSC_DECIDE, absolute, 1e-14, nullptr));
    EXPECT_NEAR(run.SetRhs(f).Solve(1)(1), 5e-8 * std::sin(20), 10 * second);
    steps.push_back(run.StepCount());
  }
  EXPECT_GT(steps[1], 2 * steps[0]);
}

}  // namespace
}  // namespace ffed::test::adaptivity_test
