#include "support/grid.hpp"

namespace ffed::test::degenerate_test {
namespace {

// Calls check with the options of each way to compute matrix functions, the transforms last.
void OnEveryPath(const std::function<void(const std::string &)> &check) {
  for (const std::string &type : kMfnTypes) {
    SCOPED_TRACE(type);
    check(" -ts_ffed_fft 0 -ts_ffed_mfn_type " + type + " ");
  }
  SCOPED_TRACE("transforms");
  check(" ");
}

constexpr Index kSize = 6;

Gradient AllenCahn(double kappa, double well) {
  Gradient system;
  system.a = kappa * Laplacian(kSize);
  system.well = well;
  return system;
}

void ExpectExactWithGrowingSteps(const Gradient &system, const Matrix &start, const Matrix &exact,
                                 double end) {
  OnEveryPath([&](const std::string &path) {
    const Grid grid({kSize}, {Wall::kNoFlux});
    Experiment run(grid.dm, start, path + Tolerance(1e-12) + "-ts_dt 1e-6");
    EXPECT_TRUE(Near(run.Declare(system).Solve(end), exact, 1e-12));
    EXPECT_LE(run.StepCount(), 3 + std::log10(end / 1e-6));
    EXPECT_EQ(run.Rejections(), 0);
  });
}

const Matrix kOnes = Map(Matrix(kSize, 1), [](double) { return 1.0; });

TEST(Degenerate, ZeroVector) { ExpectExactWithGrowingSteps(AllenCahn(1, 1), 0.0 * kOnes, 0.0 * kOnes, 1e3); }

TEST(Degenerate, SteadyState) { ExpectExactWithGrowingSteps(AllenCahn(1, 1), kOnes, kOnes, 1e3); }

TEST(Degenerate, ZeroOperator) {
  const Matrix start = Random(4).Entries(kSize);
  ExpectExactWithGrowingSteps(AllenCahn(0, 0), start, start, 1e9);
  ExpectExactWithGrowingSteps(Gradient(), start, start, 1e9);
}

TEST(Degenerate, StartInAnInvariantSubspace) {
  const Matrix mode = Matrix::Generate(
      kSize, 1, [](Index i, Index) { return std::cos(kPi * (static_cast<double>(i) + 0.5) / kSize); });
  ExpectExactWithGrowingSteps(AllenCahn(1, 0), mode + kOnes,
                              std::exp(-10 * (2 - std::sqrt(3))) * mode + kOnes, 10);
}

TEST(Degenerate, UndeclaredZeroFunctionAndSteadyState) {
  for (const Rhs &f : {Rhs([](double, const Matrix &y) { return 0.0 * y; }),
                       Rhs([](double, const Matrix &y) { return -1.0 * y; })}) {
    Experiment run(0.0 * kOnes, "-ts_dt 1e-6 -ts_atol 0");
    EXPECT_TRUE(Near(run.SetRhs(f).Solve(1e6), 0.0 * kOnes, 0));
    EXPECT_LE(run.StepCount(), 15);
  }
}

TEST(Degenerate, OneByOneSystem) {
  Gradient system;
  system.a = Rows({{3}});
  system.well = 1;
  const double exact = std::sqrt(2 / (9 * std::exp(4) - 1));
  OnEveryPath([&](const std::string &path) {
    Experiment run(Column({0.5}), path + Tolerance(1e-9));
    EXPECT_NEAR(run.Declare(system).Solve(1)(0), exact, 1e-8);
    EXPECT_LT(run.StepCount(), 15);
  });
}

struct Outcome {
  Matrix y;
  PetscInt steps;
};

TEST(Degenerate, LateStartAndShortLastStepCostNothing) {
  const Matrix start = Random(5).Entries(kSize);
  OnEveryPath([&](const std::string &path) {
    const auto solve = [&](double t0, const std::string &options) {
      const Grid grid({kSize}, {Wall::kNoFlux});
      Experiment run(grid.dm, start, path + options);
      FFED_CALL(TSSetTime(run.ts, t0));
      Outcome outcome{run.Declare(AllenCahn(1, 1)).Solve(t0 + 1.01), run.StepCount()};
      EXPECT_EQ(run.Time(), t0 + 1.01);
      return outcome;
    };
    const Matrix exact = Reference(AllenCahn(1, 1), start, 1.01, 200);
    for (const std::string &options : {Tolerance(1e-8), std::string("-ts_adapt_type none -ts_dt 0.1")}) {
      const Outcome usual = solve(0, options);
      EXPECT_TRUE(Near(usual.y, exact, 1e-7));
      for (const double t0 : {-50.0, 1e4}) {
        const Outcome late = solve(t0, options);
        EXPECT_TRUE(Near(late.y, usual.y, 1e-10)) << t0;
        EXPECT_EQ(late.steps, usual.steps) << t0;
      }
    }
  });
}

// Allen-Cahn with the state in units of length and time in units of duration.
Outcome SolveInUnits(const std::string &options, double length, double duration, int form) {
  const Matrix a = 20.0 * Laplacian(kSize);
  const Grid grid({kSize}, {Wall::kNoFlux});
  const Matrix start = length * Random(6).Entries(kSize);
  std::optional<Experiment> storage;
  Experiment &run = form == 3 ? storage.emplace(start, options) : storage.emplace(grid.dm, start, options);
  FFED_CALL(TSSetTolerances(run.ts, 1e-7 * length, nullptr, 1e-7, nullptr));
  FFED_CALL(TSSetTimeStep(run.ts, 1e-3 * duration));
  std::array units{length, duration};
  if (form == 0) {
    const auto well = [](PetscInt derivative, PetscInt, PetscInt count, const double *y, double *result,
                         void *context) -> PetscErrorCode {
      const auto [unit, time] = *static_cast<std::array<double, 2> *>(context);
      for (PetscInt k = 0; k < count; ++k) {
        const double x = y[k] / unit;
        result[k] = std::array{unit * unit * std::pow(x * x - 1, 2) / 4, unit * (x * x * x - x),
                               3 * x * x - 1}[derivative] /
                    time;
      }
      return PETSC_SUCCESS;
    };
    FFED_CALL(TSFFEDSetPointwiseGradientSystem(run.ts, run.MakeMatrix(1 / duration * a), well, &units));
  } else {
    const Rhs jacobian = [=](double, const Matrix &y) {
      return -1 / duration * (a + Diagonal(Map(1 / length * y, [](double x) { return 3 * x * x - 1; })));
    };
    run.SetRhs(
        [=](double, const Matrix &y) {
          return length / duration * AllenCahn(20, 1).Velocity(0, 1 / length * y);
        },
        form == 1 ? jacobian : nullptr);
  }
  return {1 / length * run.Solve(2 * duration), run.StepCount()};
}

// Powers of two scale without rounding, so that even the steps must be the same.
TEST(Degenerate, PhysicalUnitsChangeNothing) {
  const auto check = [](const std::string &options, int form) {
    const Outcome plain = SolveInUnits(options, 1, 1, form);
    EXPECT_TRUE(Near(plain.y, Reference(AllenCahn(20, 1), Random(6).Entries(kSize), 2), 1e-6)) << form;
    for (const auto &[length, duration] :
         {std::pair(0x1p-100, 0x1p90), std::pair(0x1p110, 0x1p-80), std::pair(0x1p-90, 0x1p-100)}) {
      const Outcome scaled = SolveInUnits(options, length, duration, form);
      EXPECT_TRUE(Near(scaled.y, plain.y, 1e-9)) << form << " " << length;
      EXPECT_EQ(scaled.steps, plain.steps) << form << " " << length;
    }
  };
  OnEveryPath([&](const std::string &path) { check(path, 0); });
  for (const int form : {1, 2, 3}) check("", form);
}

}  // namespace
}  // namespace ffed::test::degenerate_test
