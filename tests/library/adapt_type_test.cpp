// The TSAdapt type ffed, and PETSc's own in its place.
#include "support/problems.hpp"

namespace ffed::test::adapt_type_test {
namespace {

TSAdapt AdaptOf(const Experiment &run) { return Fetch(TSGetAdapt, run.ts.Get()); }

// y' = -y^2 from 1, which gives 1 / (1 + t).
struct Decay : Experiment {
  explicit Decay(const std::string &options) : Experiment(Column({1, 1, 1, 1}), Tolerance(1e-8) + options) {
    SetRhs([](double, const Matrix &u) { return Map(u, [](double x) { return -x * x; }); },
           [](double, const Matrix &u) { return Diagonal(-2.0 * u); });
    Monitor([this](double t, const Matrix &) { times.push_back(t); });
  }
  testing::AssertionResult IsRightAt(double end, double tolerance = 1e-7) {
    return Near(Solve(end), 1 / (1 + end) * Column({1, 1, 1, 1}), tolerance);
  }
  double Step(size_t k) const { return times.at(k + 1) - times.at(k); }

  std::vector<double> times;
};

TEST(AdaptType, IsTheDefault) {
  Decay run("");
  EXPECT_TRUE(run.IsRightAt(10));
  EXPECT_TRUE(HasType(AdaptOf(run), TSADAPTFFED));
}

TEST(AdaptType, HonoursTheSafetyFactor) {
  const auto second_step = [](const std::string &safety) {
    Decay run("-ts_dt 0.05 -ts_max_steps 2 -ts_adapt_clip 0.01,100 -ts_adapt_safety " + safety);
    run.Solve(10);
    EXPECT_EQ(run.Rejections(), 0);
    return run.Step(1);
  };
  EXPECT_NEAR(second_step("0.3") / second_step("0.6"), 0.5, 1e-10);
}

TEST(AdaptType, HonoursTheClip) {
  Decay run("-ts_dt 1e-6 -ts_adapt_clip 0.5,1.5");
  EXPECT_TRUE(run.IsRightAt(1));
  for (size_t k = 0; k < 10; ++k) EXPECT_NEAR(run.Step(k + 1) / run.Step(k), 1.5, 1e-9);

  // A step that is far too long is halved, and no more.
  Decay cut("-ts_dt 0.8 -ts_adapt_always_accept -ts_adapt_clip 0.5,1.5 -ts_max_steps 2 -ts_atol 1e-11");
  cut.Solve(10);
  EXPECT_NEAR(cut.Step(1) / cut.Step(0), 0.5, 1e-9);
}

TEST(AdaptType, MonitorNamesTheLimit) {
  Decay run("-ts_dt 1e-6 -ts_adapt_dt_max 2 -ts_adapt_clip 0.1,4 -ts_adapt_monitor" + Stages(2));
  // This monitor takes no viewer.
  testing::internal::CaptureStdout();
  run.Solve(200);
  const std::string text = testing::internal::GetCapturedStdout();
  if (PetscGlobalRank != 0) return;
  for (const std::string limit : {"the clip on its change", "the error", "the user's settings"})
    EXPECT_TRUE(Contains(text, "is set by " + limit));
}

// The limits that do not come from the error reach any TSAdapt as its longest step.
TEST(AdaptType, MonitorTellsOurLimitsFromTheUsers) {
  Decay run("-ts_dt 1e-6 -ts_adapt_clip 0.1,1e6 -ts_adapt_monitor" + Stages(2));
  testing::internal::CaptureStdout();
  run.Solve(10);
  const std::string text = testing::internal::GetCapturedStdout();
  if (PetscGlobalRank != 0) return;
  EXPECT_TRUE(Contains(text, "is set by the iteration"));
  EXPECT_FALSE(Contains(text, "is set by the user's settings"));
}

TEST(AdaptType, PetscsOwnTypesStillWork) {
  for (const std::string type : {"basic", "dsp"}) {
    Decay run("-ts_adapt_type " + type);
    EXPECT_TRUE(run.IsRightAt(10)) << type;
    EXPECT_TRUE(HasType(AdaptOf(run), type.c_str()));
    EXPECT_LT(run.StepCount(), 100) << type;
  }
}

TEST(AdaptType, AnotherIntegratorCanTakeOver) {
  for (const std::string type : {TSBDF, TSRK}) {
    for (const bool has_stepped : {false, true}) {
      SCOPED_TRACE(type + (has_stepped ? " after steps" : " after set-up"));
      Decay run("");
      FFED_CALL(TSSetMaxTime(run.ts, 0.5));
      FFED_CALL(TSSetUp(run.Configure().ts));
      if (has_stepped) run.Solve(0.5);
      FFED_CALL(TSSetType(run.ts, type.c_str()));
      // PETSc asks for this before bdf goes on from the steps of any other type.
      if (has_stepped) FFED_CALL(TSRestartStep(run.ts));
      EXPECT_EQ(ErrorOf([&] { EXPECT_TRUE(run.IsRightAt(1, 1e-4)); }), "");
    }
  }
}

// Ranks that disagree on a step would hang, so the run stops at the first gap.
std::vector<double> StepsThatAllRanksShare(Decay &run) {
  std::vector<double> steps;
  FFED_CALL(TSSetMaxTime(run.ts, 10));
  run.Configure();
  for (PetscInt k = 1; k <= 8; ++k) {
    FFED_CALL(TSStep(run.ts));
    FFED_CALL(TSPostStep(run.ts));
    const double h = Fetch(TSGetTimeStep, run.ts.Get());
    std::array range{h, -h};
    FFED_MPI(MPI_Allreduce(MPI_IN_PLACE, range.data(), 2, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
    EXPECT_EQ(range[0], -range[1]) << "after step " << k;
    if (range[0] != -range[1]) break;
    steps.push_back(h);
  }
  return steps;
}

// PETSc restarts the filter of dsp where a hook has touched the state.
TEST(AdaptType, AHookOnOneRankReachesAll) {
  static bool acts = false;
  const auto steps = [](bool on_all) {
    acts = on_all || PetscGlobalRank == 0;
    Decay run("-ts_adapt_type dsp");
    FFED_CALL(TSSetPostStep(run.ts, [](TS ts) {
      return Guard([&] {
        if (!acts || Fetch(TSGetStepNumber, ts) != 3) return;
        const Outputs touched(Fetch(TSGetSolution, ts));
      });
    }));
    return StepsThatAllRanksShare(run);
  };
  EXPECT_EQ(steps(false), steps(true));
}

TEST(AdaptType, ARefusalOnOneRankDelaysGrowthOnAll) {
  static bool acts = false;
  static int calls = 0;
  const auto steps = [](bool on_all, const std::string &type) {
    acts = on_all || PetscGlobalRank == 0;
    calls = 0;
    Decay run("-ts_adapt_type " + type);
    FFED_CALL(TSAdaptSetTimeStepIncreaseDelay(AdaptOf(run), 3));
    FFED_CALL(TSAdaptSetCheckStage(AdaptOf(run.Configure()),
                                   [](TSAdapt, TS, double, Vec, PetscBool *passes) -> PetscErrorCode {
                                     *passes = ++calls == 2 && acts ? PETSC_FALSE : PETSC_TRUE;
                                     return PETSC_SUCCESS;
                                   }));
    return StepsThatAllRanksShare(run);
  };
  for (const std::string type : {"ffed", "basic"}) {
    const std::vector<double> on_one = steps(false, type);
    EXPECT_EQ(on_one, steps(true, type)) << type;
    ASSERT_EQ(on_one.size(), 8);
    EXPECT_LT(on_one[1], on_one[0]) << type;
    EXPECT_LE(on_one[2], on_one[1]) << type;
    EXPECT_GT(on_one[7], on_one[1]) << type;
  }
}

TEST(AdaptType, StepsPastTheFinalTimeSampleNoEarlierTime) {
  Experiment run(Column({1, 1, 1}), "-ts_exact_final_time stepover");
  int early = 0;
  run.SetRhs([&](double t, const Matrix &y) {
    early += t < run.Time() - 1e-9 ? 1 : 0;
    return Map(y, [&](double x) { return std::sin(5 * t) - x; });
  });
  run.Solve(1);
  FFED_CALL(VecShift(run.y, 1));
  const double start = run.Time();
  const double value = run.State()(0);
  early = 0;
  for (int k = 0; k < 30; ++k) FFED_CALL(TSStep(run.ts));
  EXPECT_EQ(early, 0);
  const auto periodic = [](double t) { return (std::sin(5 * t) - 5 * std::cos(5 * t)) / 26; };
  EXPECT_GT(run.Time(), start + 1);
  EXPECT_NEAR(run.State()(0), periodic(run.Time()) + (value - periodic(start)) * std::exp(start - run.Time()),
              1e-3);
}

}  // namespace
}  // namespace ffed::test::adapt_type_test
