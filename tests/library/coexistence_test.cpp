// What a program sets or does for itself must hold under ffed, and must not break it.
#include <cfenv>

#if FFED_HAVE_FFTW
#include "linear/transform/fftw/fftw_api.hpp"
#endif

#include "support/fields.hpp"

namespace ffed::test::coexistence_test {
namespace {

const Matrix kStart = Column({1, 0.5, 0.25, 2});

Matrix Quadratic(double /*t*/, const Matrix &y) {
  return Map(y, [](double x) { return -x * x; });
}
Matrix QuadraticJacobian(double /*t*/, const Matrix &y) { return -2.0 * Diagonal(y); }
Matrix Exact(double t) {
  return Map(kStart, [&](double y0) { return y0 / (1 + t * y0); });
}

TEST(Coexistence, EveryPointOfAnUnevenTimeSpanIsGiven) {
  Random random(12);
  for (int trial = 0; trial < 12; ++trial) {
    // TSSolve() itself shortens a fixed step for good, if the first point is nearer.
    std::vector<double> times{0, 1};
    for (int k = 0; k < 8; ++k) times.push_back(times.back() + std::pow(10, random.Uniform(-4, 1)));
    const bool fixed = trial % 3 == 0;
    Experiment run(kStart, Tolerance(1e-8) + (fixed ? "-ts_adapt_type none -ts_dt 0.7" : ""));
    run.SetRhs([](double, const Matrix &y) { return -0.1 * y; },
               [](double, const Matrix &) { return -0.1 * Matrix::Identity(4); });
    FFED_CALL(TSSetTimeSpan(run.ts, static_cast<PetscInt>(times.size()), times.data()));
    run.Solve(times.back());
    EXPECT_EQ(run.Time(), times.back());
    EXPECT_LT(run.StepCount(), 30 + 2 * times.back());
    PetscInt count = 0;
    Vec *states = nullptr;
    FFED_CALL(compat::GetTimeSpanSolutions(run.ts, &count, &states));
    ASSERT_EQ(count, times.size()) << trial;
    for (size_t k = 0; k < times.size(); ++k)
      EXPECT_TRUE(Near(Gather(states[k]), std::exp(-0.1 * times[k]) * kStart, 1e-7)) << trial;
  }
}

TEST(Coexistence, RunWithNoEndRestsAtItsSteadyState) {
  Experiment run(kStart, "-ts_max_steps 500");
  run.SetRhs([](double, const Matrix &y) { return kStart - y; });
  FFED_CALL(TSSolve(run.Configure().ts, run.y));
  EXPECT_EQ(run.Reason(), TS_CONVERGED_ITS);
  EXPECT_TRUE(std::isfinite(run.Time()) && Near(run.State(), kStart, 0));
}

TEST(Coexistence, SnesOptionsForASolverOnTheGridArePassedOver) {
  for (const std::string options : {"-snes_type ngmres -npc_snes_type nrichardson", "-snes_type ngs"}) {
    Experiment run(kStart, Tolerance(1e-8) + options);
    EXPECT_TRUE(Near(run.SetRhs(Quadratic, QuadraticJacobian).Solve(1), Exact(1), 1e-7)) << options;
  }
}

TEST(Coexistence, HookThatTouchesTheStateOnOneRank) {
  Experiment run(kStart, Tolerance(1e-8));
  FFED_CALL(TSSetPostStep(run.SetRhs(Quadratic, QuadraticJacobian).ts, [](TS ts) {
    return Guard([&] {
      if (PetscGlobalRank == 0) Outputs(Fetch(TSGetSolution, ts))[0][0] = 1;
    });
  }));
  Matrix expected = Exact(1);
  expected(0) = 1;
  EXPECT_TRUE(Near(run.Solve(1), expected, 1e-7));
}

// The first step is so long that it tries states outside the domain of the logarithm.
TEST(Coexistence, FloatingPointTrapsAreSuspendedAndRestored) {
  Experiment run(kStart, Tolerance(1e-8) + "-ts_dt 50");
  run.SetRhs([](double, const Matrix &y) { return Map(y, [](double x) { return -x * (std::log(x) + 5); }); });
  FFED_CALL(TSSetMaxTime(run.Configure().ts, 50));
  std::feclearexcept(FE_ALL_EXCEPT);
  FFED_CALL(PetscFPTrapPush(PETSC_FP_TRAP_ON));
  const int traps = fegetexcept();
  const PetscErrorCode code = TSSolve(run.ts, run.y);
  EXPECT_EQ(fegetexcept(), traps);
  FFED_CALL(PetscFPTrapPop());
  EXPECT_EQ(code, PETSC_SUCCESS);
  EXPECT_TRUE(Near(run.State(), Map(kStart, [](double) { return std::exp(-5.0); }), 1e-7));
}

#if FFED_HAVE_FFTW
void CleanUpFftw() {
  fftw_cleanup();
  fftwf_cleanup();
}

void CleanUpFftwAndRestoreItsWisdom() {
  char *in_double = fftw_export_wisdom_to_string();
  char *in_single = fftwf_export_wisdom_to_string();
  CleanUpFftw();
  EXPECT_TRUE(fftw_import_wisdom_from_string(in_double) && fftwf_import_wisdom_from_string(in_single));
  std::free(in_double);
  std::free(in_single);
}

void ForgetFftwWisdom() {
  fftw_forget_wisdom();
  fftwf_forget_wisdom();
}

// The program calls use() after every step, and before some evaluations: a new planner takes milliseconds.
Matrix SolveBeside(const Grid &grid, void (*use)()) {
  const Calculus calculus(grid);
  const Rhs velocity = PhaseField::DoubleWell(calculus).Velocity();
  Experiment run(grid.dm, grid.Noise(0.3), "-ts_ffed_linear_model transform");
  int evaluations = 0;
  run.SetRhs([&](double t, const Matrix &y) {
       if (++evaluations % 16 == 0) use();
       return velocity(t, y);
     })
      .Monitor([&](double, const Matrix &) { use(); });
  Matrix y = run.Solve(0.3);
  EXPECT_EQ(StepsOn(run, "transform"), run.StepCount());
  return y;
}

// The plans for a large prime hold the most of FFTW's planner.
TEST(Coexistence, ProgramUsesFftwBetweenAndWithinSteps) {
  for (const Grid &grid : {Grid({74}, {Wall::kPeriodic}), Grid({37, 4}, {Wall::kPeriodic, Wall::kNoFlux})}) {
    const Matrix alone = SolveBeside(grid, [] {});
    for (const auto use : {CleanUpFftw, CleanUpFftwAndRestoreItsWisdom, ForgetFftwWisdom})
      EXPECT_TRUE(Near(SolveBeside(grid, use), alone, 0));
  }
}

TEST(Coexistence, ProgramUsesFftwWhereNoPrivateCopyCanBeLoaded) {
  const Grid grid({12, 6}, {Wall::kPeriodic, Wall::kNoFlux});
  const Matrix alone = SolveBeside(grid, [] {});
  const Override in_double(Fftw<double>::Get(), {nullptr});
  const Override in_single(Fftw<float>::Get(), {nullptr});
  EXPECT_TRUE(Near(SolveBeside(grid, CleanUpFftwAndRestoreItsWisdom), alone, 0));
}

int live_plans = 0;

TEST(Coexistence, ProgramThatForgetsFftwsWisdomLeaksNoPlan) {
  static const Fftw<double> kReal = Fftw<double>::Get();
  Fftw<double> counted = kReal;
  counted.plan_guru64_dft = [](auto... arguments) {
    ++live_plans;
    return kReal.plan_guru64_dft(arguments...);
  };
  counted.destroy_plan = [](fftw_plan plan) {
    --live_plans;
    kReal.destroy_plan(plan);
  };
  const Override counting(Fftw<double>::Get(), counted);
  static int most = 0;
  SolveBeside(Grid({12, 6}, {Wall::kPeriodic, Wall::kNoFlux}), [] {
    ForgetFftwWisdom();
    most = std::max(most, live_plans);
  });
  EXPECT_GT(most, 0);
  EXPECT_EQ(live_plans, 0);
}
#endif

TEST(Coexistence, OptionsOfTheNewtonFallbackAreRead) {
  const TemporaryFile log;
  {
    Experiment run(kStart, "-snes_max_it 1 -ts_ffed_newton_snes_monitor :" + log.path);
    EXPECT_TRUE(Near(run.SetRhs(Quadratic, QuadraticJacobian).Steps(0.1), Exact(0.1), 1e-7));
  }
  EXPECT_TRUE(Contains(log.Read(), "SNES Function norm"));
}

TEST(Coexistence, PreconditionerSetInCodeIsUsed) {
  for (const bool before_options : {true, false}) {
    Experiment run(kStart, Tolerance(1e-8));
    run.SetRhs(Quadratic, QuadraticJacobian);
    if (!before_options) run.Configure();
    PC pc = PcOf(KspOf(run.ts));
    const bool serial = RankCount(PETSC_COMM_WORLD) == 1;
    FFED_CALL(PCSetType(pc, serial ? PCILU : PCBJACOBI));
    if (!before_options) FFED_CALL(serial ? PCFactorSetLevels(pc, 3) : KSPGMRESSetRestart(KspOf(run.ts), 50));
    EXPECT_TRUE(Near(run.Solve(1), Exact(1), 1e-7));
    EXPECT_GT(Fetch(KSPGetTotalIterations, KspOf(run.ts)), 0);
  }
}

// On a skew block, the best multiple of the residual is none of it.
TEST(Coexistence, KspThatStagnatesFailsSoonAndIsNamed) {
  const Matrix constraint = Rows({{0, 0, 0, 0}, {0, 1e-9, 0, 0}, {0, 0, 1e-9, 0}, {0, 0, 0, 1}});
  const Matrix mass = Diagonal(Column({1, 0, 0, 0}));
  Experiment run(kStart,
                 "-ksp_type richardson -ksp_richardson_self_scale -pc_type none -ksp_norm_type "
                 "unpreconditioned");
  const Matrix rotation = Rows({{1, 0, 0, 0}, {0, 0, 1, 0}, {0, -1, 0, 0}, {0, 0, 0, 0}});
  run.SetImplicit(
      [&](double, const Matrix &y, const Matrix &ydot) { return mass * ydot + (rotation + constraint) * y; },
      [&](double, const Matrix &, double shift) { return shift * mass + rotation + constraint; });
  const std::string message = ErrorOf([&] { run.Solve(1); });
  EXPECT_TRUE(Contains(message, "DIVERGED_NONLINEAR_SOLVE"));
  EXPECT_TRUE(Contains(message, "the KSP (richardson with the PC none)"));
  EXPECT_LT(Fetch(KSPGetTotalIterations, KspOf(run.ts)), 40000);
  EXPECT_TRUE(Near(run.State(), kStart, 0));
}

}  // namespace
}  // namespace ffed::test::coexistence_test
