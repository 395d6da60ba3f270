#include "support/grid.hpp"

namespace ffed::test::failure_test {
namespace {

const std::string kSurvive = " -ts_error_if_step_fails 0 ";

bool IsLastRank() { return PetscGlobalRank + 1 == RankCount(PETSC_COMM_WORLD); }

// The last entry belongs to the last rank alone.
Matrix Poisoned(Matrix values, double poison) {
  values(values.Rows() - 1) = poison;
  return values;
}

const Matrix kStart = Column({1, 2, 3, 4, 5, 6});

TEST(Failure, LastingNanOnOneRankEndsTheSolveAtTheLastGoodState) {
  for (const double poison : {kNaN, kInfinity}) {
    for (const std::string options :
         {"", "-ts_adapt_type none -ts_dt 0.2", "-ts_ffed_form nodal", "-snes_type newtonls"}) {
      Experiment run(kStart, kSurvive + Tolerance(1e-8) + options);
      run.SetRhs([=](double t, const Matrix &y) { return t > 0.5 ? Poisoned(y, poison) : -1.0 * y; },
                 [](double, const Matrix &) { return -1.0 * Matrix::Identity(6); });
      const Matrix y = run.Solve(1);
      EXPECT_EQ(run.Reason(), TS_DIVERGED_NONLINEAR_SOLVE) << options;
      EXPECT_NEAR(run.Time(), 0.5, 0.01) << options;
      EXPECT_TRUE(Near(y, std::exp(-run.Time()) * kStart, 1e-7)) << options;
    }
  }
}

TEST(Failure, PassingNanCostsOnlyARetry) {
  for (const int bad_call : {1, 2, 5, 13, 30, 31, 47, 90}) {
    int calls = 0;
    Experiment run(kStart, Tolerance(1e-8));
    run.SetRhs([&](double, const Matrix &y) { return ++calls == bad_call ? Poisoned(y, kNaN) : -1.0 * y; });
    EXPECT_TRUE(Near(run.Solve(1), std::exp(-1) * kStart, 1e-7)) << bad_call;
  }
}

TEST(Failure, NanInADeclaredPotentialOnOneRank) {
  for (const std::string options : {"", "-ts_ffed_fft 0"}) {
    const Grid grid({6}, {Wall::kNoFlux});
    Experiment run(grid.dm, Map(kStart, [](double) { return 1.0; }), kSurvive + Tolerance(1e-8) + options);
    const auto square = [](PetscInt derivative, PetscInt, PetscInt count, const double *y, double *result,
                           void *) -> PetscErrorCode {
      for (PetscInt k = 0; k < count; ++k)
        result[k] = y[k] < 0.5 && IsLastRank() ? kNaN : std::array{y[k] * y[k] / 2, y[k], 1.0}[derivative];
      return PETSC_SUCCESS;
    };
    FFED_CALL(TSFFEDSetPointwiseGradientSystem(run.ts, grid.Laplacian(1), square, nullptr));
    const Matrix y = run.Solve(5);
    EXPECT_LT(run.Reason(), 0) << options;
    EXPECT_NEAR(run.Time(), std::log(2), 1e-3) << options;
    EXPECT_NEAR(y(0), std::exp(-run.Time()), 1e-7) << options;
  }
}

// y' = -log(y) - 1 from near zero, where a long first step leaves the domain.
TEST(Failure, DomainErrorsCutTheStepAndKeepTheFunctionInside) {
  const Matrix start = Column({3, 4, 20});
  const Rhs f = [](double, const Matrix &y) {
    return Map(y, [](double x) { return -5 * (std::log(x) + 4); });
  };
  const Matrix exact = Map(start, [](double) { return std::exp(-4); });
  bool left_domain = false;
  Experiment checked(start, Tolerance(1e-7) + "-ts_dt 5");
  checked.SetRhs([&](double t, const Matrix &y) {
    left_domain = left_domain || !std::isfinite(f(t, y).Norm());
    return f(t, y);
  });
  FFED_CALL(TSSetFunctionDomainError(checked.ts, [](TS, double, Vec y, PetscBool *inside) {
    return Guard([&] {
      const Inputs local(y);
      *inside = std::all_of(local[0], local[0] + local.Length(), [](double x) { return x > 0; })
                    ? PETSC_TRUE
                    : PETSC_FALSE;
    });
  }));
  EXPECT_TRUE(Near(checked.Solve(5), exact, 1e-6));
  EXPECT_GT(checked.Rejections(), 0);
  EXPECT_FALSE(left_domain);

  Experiment flagged(start, Tolerance(1e-7) + "-ts_dt 5");
  flagged.SetRhs([&](double t, const Matrix &y) {
    SNES snes = nullptr;
    FFED_CALL(TSGetSNES(flagged.ts, &snes));
    if (std::isfinite(f(t, y).Norm())) return f(t, y);
    if (IsLastRank()) FFED_CALL(SNESSetFunctionDomainError(snes));
    return 0.0 * y;
  });
  EXPECT_TRUE(Near(flagged.Solve(5), exact, 1e-6));
}

TEST(Failure, BlowUpEndsNearTheSingularity) {
  for (const std::string options : {"", "-ts_ffed_method ffed", "-ts_ffed_stages 1 -ts_rtol 1e-3"}) {
    Experiment run(Column({1, 0.5}), kSurvive + options);
    const Matrix y =
        run.SetRhs([](double, const Matrix &at) { return Map(at, [](double x) { return x * x; }); })
            .Solve(1.5);
    EXPECT_LT(run.Reason(), 0) << options;
    EXPECT_NEAR(run.Time(), 1, 1e-2) << options;
    EXPECT_TRUE(std::isfinite(y(0)) && y(0) > 1e6) << options;
  }
}

// At h = 1 and r = 1, the matrix I - h J that preconditions y' = y is zero.
TEST(Failure, SingularShiftedMatrixCutsTheStep) {
  for (const std::string options : {"", "-pc_type bjacobi -ksp_type preonly", "-pc_type redundant"}) {
    Experiment run(kStart, "-ts_ffed_stages 1 -ts_adapt_type none -ts_dt 1 " + options);
    run.SetRhs([](double, const Matrix &y) { return y; },
               [](double, const Matrix &) { return Matrix::Identity(6); });
    EXPECT_TRUE(Near(run.Solve(1), std::exp(1) * kStart, 1e-10)) << options;
  }
}

TEST(Failure, PreconditionerThatIsAlwaysSingularEndsTheSolve) {
  for (const std::string type : {"gmres", "preonly", "bcgs"}) {
    Experiment run(kStart, kSurvive + "-ksp_type " + type);
    PC pc = PcOf(KspOf(run.ts));
    FFED_CALL(PCSetType(pc, PCSHELL));
    FFED_CALL(PCShellSetApply(
        pc, [](PC, Vec x, Vec y) { return Guard([&] { Scatter(Poisoned(Gather(x), 0), y); }); }));
    run.SetRhs([](double, const Matrix &y) { return -1.0 * y; },
               [](double, const Matrix &) { return -1.0 * Matrix::Identity(6); });
    EXPECT_TRUE(Near(run.Solve(1), kStart, 0)) << type;
    EXPECT_EQ(run.Reason(), TS_DIVERGED_NONLINEAR_SOLVE) << type;
  }
}

TEST(Failure, CrippledSolverEndsTheRunRatherThanCrawl) {
  const Matrix a = 1e6 * Laplacian(6);
  Experiment run(kStart, kSurvive + "-ksp_max_it 1 -pc_type none -ts_dt 1e-12");
  run.SetRhs([&](double, const Matrix &y) { return -1.0 * a * y; },
             [&](double, const Matrix &) { return -1.0 * a; });
  const Matrix y = run.Solve(1);
  EXPECT_EQ(run.Reason(), TS_DIVERGED_NONLINEAR_SOLVE);
  EXPECT_TRUE(Near(y, Relax(a, {}, run.Time(), kStart), 1e-4));
}

TEST(Failure, UserLimitsOnFailuresAndRejectionsHold) {
  const Rhs never = [](double t, const Matrix &y) { return t > 0 ? Poisoned(y, kNaN) : y; };
  Experiment failures(kStart, kSurvive + "-ts_max_snes_failures 1");
  failures.SetRhs(never).Solve(1);
  EXPECT_EQ(failures.Reason(), TS_DIVERGED_NONLINEAR_SOLVE);
  EXPECT_EQ(failures.Rejections(), 1);

  Experiment rejections(kStart, kSurvive + Tolerance(1e-12) + "-ts_max_reject 1 -ts_dt 1");
  EXPECT_TRUE(
      Near(rejections.SetRhs([](double t, const Matrix &) { return std::sin(9 * t) * kStart; }).Solve(100),
           kStart, 0));
  EXPECT_EQ(rejections.Reason(), TS_DIVERGED_STEP_REJECTED);
  EXPECT_TRUE(
      Contains(ErrorOf([&] { Experiment(kStart, "").SetRhs(never).Solve(1); }), "DIVERGED_NONLINEAR_SOLVE"));
}

TEST(Failure, NewtonTakesOverBeforeTheStepIsCut) {
  Experiment run(ThreeWellsStart(), "-snes_max_it 2");
  const Matrix y = run.Declare(ThreeWells()).Steps(0.5);
  EXPECT_TRUE(Contains(run.View(), "fallbacks=1"));
  EXPECT_TRUE(Near(y, Experiment(ThreeWellsStart(), "").Declare(ThreeWells()).Steps(0.5), 1e-12));
}

}  // namespace
}  // namespace ffed::test::failure_test
