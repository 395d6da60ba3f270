// The error estimate against the true error of one step. --gtest_output=xml records the range of their ratio.
#include "support/fields.hpp"
#include "support/radau.hpp"

namespace ffed::test::estimate_test {
namespace {

constexpr PetscInt kCells = 12;

// Allen-Cahn on a ring, from a state that is still far from rest.
struct Problem {
  Problem(const Grid &ring, double diffusivity, double settling)
      : grid(ring), kappa(diffusivity), a(kappa * Laplacian(kCells, true)) {
    a(0, kCells - 1) = a(kCells - 1, 0) = -kappa;
    start = Exact(Map(grid.Noise(0.6), [](double x) { return x + 1.3; }), settling);
  }
  Matrix Velocity(const Matrix &y) const {
    return Map(y, [](double x) { return x - x * x * x; }) - a * y;
  }
  Matrix Jacobian(const Matrix &y) const {
    return Diagonal(Map(y, [](double x) { return 1 - 3 * x * x; })) - a;
  }
  Matrix Exact(const Matrix &from, double t) const {
    return Radau([&](const Matrix &y) { return Velocity(y); }, [&](const Matrix &y) { return Jacobian(y); },
                 from, 1e-12)
        .Advance(t);
  }

  const Grid &grid;
  double kappa;
  Matrix a;
  Matrix start;
};

double Rms(const Matrix &values) { return values.Norm() / std::sqrt(static_cast<double>(values.Rows())); }

struct Measured {
  double estimate = 0;
  double error = 0;
};

// The estimate is what the TSAdapt is given, in the units of the state. The step is solved far below its
// error.
Measured OneStep(const Problem &problem, const Matrix &exact, double h, double tolerance,
                 const std::string &model, int r, bool declared) {
  Experiment run(problem.grid.dm, problem.start,
                 Stages(r) + Tolerance(tolerance) +
                     "-snes_rtol 1e-12 -ts_adapt_always_accept -ts_max_steps 1 -ts_ffed_linear_model " +
                     model);
  if (declared) {
    problem.grid.Declare(run, problem.kappa, false);
  } else {
    run.SetRhs([&](double, const Matrix &y) { return problem.Velocity(y); },
               [&](double, const Matrix &y) { return problem.Jacobian(y); });
  }
  FFED_CALL(TSSetTimeStep(run.ts, h));
  const double error = Rms(run.Solve(h) - exact);
  EXPECT_EQ(run.Time(), h);
  EXPECT_EQ(StepsOn(run, model), 1);
  PetscInt order = 0;
  double estimate = 0;
  FFED_CALL(TSEvaluateWLTE(run.ts, NORM_2, &order, &estimate));
  return {estimate * tolerance, error};
}

// One step must not break the promise of 10 tolerances. Without stiffness the estimate is of lower order than
// the error, and so may be far above it.
void ExpectRatios(double kappa, double settling, double most) {
  const Grid ring({kCells}, {Wall::kPeriodic});
  const Problem problem(ring, kappa, settling);
  for (const double h : {0.1, 0.3}) {
    const Matrix exact = problem.Exact(problem.start, h);
    for (const std::string model : {"transform", "polynomial", "krylov"}) {
      if (model == "transform" && !FFED_HAVE_FFTW) continue;
      for (const int r : {2, 3, 4}) {
        for (const bool declared : {true, false}) {
          const std::string name = model + "_r" + std::to_string(r) +
                                   (declared ? "_declared_h" : "_undeclared_h") + std::to_string(h);
          SCOPED_TRACE(name);
          // The estimate is weighted for a tolerance that this step just meets.
          const double tolerance = OneStep(problem, exact, h, 1e-4, model, r, declared).estimate;
          const Measured step = OneStep(problem, exact, h, tolerance, model, r, declared);
          testing::Test::RecordProperty(name, std::to_string(step.estimate / step.error));
          EXPECT_GE(step.estimate, 0.1 * step.error);
          EXPECT_LE(step.estimate, most * step.error);
        }
      }
    }
  }
}

TEST(Estimate, FollowsTheErrorWithoutStiffness) { ExpectRatios(0.3, 0, 1e3); }
TEST(Estimate, FollowsTheErrorOfASmoothStiffSolution) { ExpectRatios(300, 0.02, 10); }
TEST(Estimate, FollowsTheErrorOfAStiffTransient) { ExpectRatios(300, 0, 10); }
TEST(Estimate, FollowsTheErrorOfAVeryStiffTransient) { ExpectRatios(3e4, 0, 10); }

}  // namespace
}  // namespace ffed::test::estimate_test
