// Problems whose Jacobian at one point is far stiffer than they are along a step. Every correction and every
// filtered error is then tiny, however wrong the step.
#include "support/grid.hpp"

namespace ffed::test::trust_test {
namespace {

// The second entry keeps the step from being tiny itself.
Matrix SolveBesideAnOscillation(const std::function<double(double)> &f,
                                const std::function<double(double)> &slope, double start, double end,
                                const std::string &options) {
  Experiment run(Column({start, 0}), options);
  run.SetRhs(
      [&](double t, const Matrix &y) {
        return Column({f(y(0)), std::cos(t) - y(1) * y(1) * y(1)});
      },
      [&](double, const Matrix &y) {
        return Diagonal(Column({slope(y(0)), -3 * y(1) * y(1)}));
      });
  return run.Solve(end);
}

// y' = -log y, so t is minus the logarithmic integral of y, and li(1/2) = -0.378671043061088.
TEST(Trust, LeavesTheEdgeOfALogarithm) {
  for (const double start : {1e-9, 1e-12, 1e-20}) {
    for (const double tolerance : {1e-4, 1e-6}) {
      const Matrix y =
          SolveBesideAnOscillation([](double x) { return -std::log(x); }, [](double x) { return -1 / x; },
                                   start, 0.378671043061088, Tolerance(tolerance));
      EXPECT_NEAR(y(0), 0.5, 10 * tolerance) << start;
    }
  }
}

TEST(Trust, LeavesAStiffPenalty) {
  for (const double penalty : {1e6, 1e9, 1e12}) {
    for (const double tolerance : {1e-4, 1e-6}) {
      const Matrix y = SolveBesideAnOscillation([=](double x) { return 1 - penalty * std::min(x, 0.0); },
                                                [=](double x) { return x <= 0 ? -penalty : 0; }, 0, 1,
                                                Tolerance(tolerance));
      EXPECT_NEAR(y(0), 1, 10 * tolerance) << penalty;
    }
  }
}

// Written about the top of its barrier, the well keeps a rounding of 1e-16 however small the state grows.
TEST(Trust, StateThatDiesAwayBelowTheRoundingOfItsFunction) {
  const Matrix a = Laplacian(12);
  const auto well = [](double x) { return std::pow(x - 0.5, 2) - 0.25; };
  for (const std::string &options :
       {Tolerance(1e-4), Tolerance(1e-10), std::string("-ts_adapt_type none -ts_dt 2")}) {
    Experiment run(0.2 * Random(1).Entries(12), options + " -ts_max_steps 200");
    run.SetRhs([&](double, const Matrix &y) {
      return -1.0 * (a * y) - Map(y, [&](double x) { return 4 * (x - 0.5) * well(x); });
    });
    run.SetEnergy(
        [&](const Matrix &y) { return (y.Transposed() * a * y)(0) / 2 + std::pow(Map(y, well).Norm(), 2); });
    EXPECT_LT(MaxNorm(run.Solve(100)), 1e-10) << options;
    EXPECT_EQ(run.Time(), 100) << options;
    EXPECT_LE(run.Rejections(), 5) << options;
  }
}

// It falls at unit speed until a pole stops it at the width, and a step must not carry it through.
TEST(Trust, StopsBeforeAPole) {
  for (const double width : {0.1, 0.03}) {
    for (const double start : {0.3, 0.55, 0.6, 0.75, 1.1}) {
      const Matrix y = SolveBesideAnOscillation([=](double x) { return std::pow(width / x, 6) - 1; },
                                                [=](double x) { return -6 * std::pow(width / x, 6) / x; },
                                                start, 2, Tolerance(1e-4));
      EXPECT_NEAR(y(0), width, 1e-3) << start;
    }
  }
}

}  // namespace
}  // namespace ffed::test::trust_test
