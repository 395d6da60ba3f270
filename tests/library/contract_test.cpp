#include "support/problems.hpp"

namespace ffed::test::contract_test {
namespace {

// y0 relaxes a million times faster than y1, and the solution is known.
const Matrix kStart = Column({1, 1, 0.5});

Matrix Logistic(double /*t*/, const Matrix &y) {
  return Column({-1e6 * y(0), -y(1) * y(1), y(2) * (1 - y(2))});
}
Matrix LogisticJacobian(double /*t*/, const Matrix &y) {
  return Diagonal(Column({-1e6, -2 * y(1), 1 - 2 * y(2)}));
}
Matrix Exact(double t) { return Column({std::exp(-1e6 * t), 1 / (1 + t), 1 / (1 + std::exp(-t))}); }

class Relaxation : public Experiment {
 public:
  explicit Relaxation(const std::string &options = "", MPI_Comm comm = PETSC_COMM_WORLD)
      : Experiment(kStart, Tolerance(1e-9) + options, comm) {
    SetRhs(Logistic, LogisticJacobian);
  }

  void Step() {
    FFED_CALL(TSSetMaxTime(ts, 100));
    FFED_CALL(TSStep(Configure().ts));
  }

  Matrix At(double t) const {
    const OwnedVec value = Duplicate(y);
    FFED_CALL(TSInterpolate(ts, t, value));
    return Gather(value);
  }
};

TEST(Contract, DenseOutputIsAccurateForStiffComponentsToo) {
  Relaxation run("-ts_dt 0.1");
  for (int step = 0; step < 4; ++step) {
    const double before = run.Time();
    run.Step();
    const Matrix after = run.State();
    for (const double tau : {0.0, 1e-5, 0.3, 0.8, 1.0}) {
      const double t = tau == 1 ? run.Time() : before + tau * (run.Time() - before);
      EXPECT_TRUE(Near(run.At(t), Exact(t), 1e-8)) << t;
    }
    EXPECT_TRUE(Near(run.State(), after, 0));
  }
}

TEST(Contract, DenseOutputFromTheStageFunctionCostsNoSolve) {
  Relaxation run("-ts_ffed_dense_output stage");
  run.Steps(0.1, 3);
  const PetscInt iterations = run.NonlinearIterations();
  EXPECT_TRUE(Near(run.At(0.27), Exact(0.27), 1e-5));
  EXPECT_EQ(run.NonlinearIterations(), iterations);
}

TEST(Contract, EveryKindOfFinalTime) {
  for (const std::string kind : {"matchstep", "interpolate", "stepover"}) {
    Relaxation run("-ts_exact_final_time " + kind);
    const Matrix y = run.Solve(2);
    double t = 0;
    FFED_CALL(TSGetSolveTime(run.ts, &t));
    EXPECT_EQ(t > 2, kind == "stepover");
    EXPECT_TRUE(Near(y, Exact(kind == "stepover" ? t : 2), 1e-8)) << kind;
  }
}

TEST(Contract, TimeSpan) {
  for (const std::string options : {"", "-ts_adapt_type none -ts_dt 0.07"}) {
    Relaxation run(options + " -ts_time_span 0,0.25,1,1.1");
    run.Solve(1.1);
    PetscInt count = 0;
    Vec *states = nullptr;
    FFED_CALL(compat::GetTimeSpanSolutions(run.ts, &count, &states));
    ASSERT_EQ(count, 4);
    for (const auto &[k, t] : {std::pair(0, 0.0), std::pair(1, 0.25), std::pair(2, 1.0), std::pair(3, 1.1)}) {
      EXPECT_TRUE(Near(Gather(states[k]), Exact(t), 1e-8)) << t;
    }
  }
}

// y1 is set back to 1 whenever it has fallen to 1/2, which takes a time of 1.
TEST(Contract, EventsAreLocatedAndMayChangeTheState) {
  static std::vector<double> times;
  times.clear();
  Relaxation run("-ts_event_tol 1e-11");
  const auto indicator = [](TS, double, Vec y, double *value, void *) {
    return Guard([&] { *value = Gather(y)(1) - 0.5; });
  };
  const auto react = [](TS, PetscInt, PetscInt *, double t, Vec y, PetscBool, void *) {
    return Guard([&] {
      times.push_back(t);
      Scatter(Column({1, 1, Gather(y)(2)}), y);
    });
  };
  PetscInt direction = -1;
  PetscBool terminates = PETSC_FALSE;
  FFED_CALL(TSSetEventHandler(run.ts, 1, &direction, &terminates, indicator, react, nullptr));
  const Matrix y = run.Solve(2.5);
  ASSERT_EQ(times.size(), 2U);
  EXPECT_NEAR(times[1], 2, 1e-7);
  EXPECT_TRUE(Near(y, Column({0, Exact(0.5)(1), Exact(2.5)(2)}), 1e-7));
}

TEST(Contract, NoEventOfALinearOscillatorIsLeaptOver) {
  static int crossings = 0;
  for (const int r : {1, 3}) {
    crossings = 0;
    Experiment run(Column({1, 0}), Stages(r));
    const Matrix rotation = Rows({{0, kPi}, {-kPi, 0}});
    run.SetRhs([&](double, const Matrix &y) { return rotation * y; },
               [&](double, const Matrix &) { return Matrix(rotation); });
    PetscInt direction = 0;
    PetscBool terminates = PETSC_FALSE;
    FFED_CALL(TSSetEventHandler(
        run.ts, 1, &direction, &terminates,
        [](TS, double, Vec y, double *value, void *) { return Guard([&] { *value = Gather(y)(0) - 0.9; }); },
        [](TS, PetscInt, PetscInt *, double, Vec, PetscBool, void *) -> PetscErrorCode {
          return ++crossings, PETSC_SUCCESS;
        },
        nullptr));
    run.Solve(21);
    EXPECT_EQ(crossings, 21) << r;
  }
}

TEST(Contract, RollBackRestoresTheStateAndTheRunGoesOn) {
  Relaxation run;
  run.Step();
  const double t = run.Time();
  const Matrix before = run.State();
  run.Step();
  FFED_CALL(TSRollBack(run.ts));
  EXPECT_EQ(run.Time(), t);
  EXPECT_TRUE(Near(run.State(), before, 0));
  EXPECT_TRUE(Near(run.Solve(2), Exact(2), 1e-8));
}

TEST(Contract, OwnLoopMayChangeStateAndTimeWithOrWithoutARestart) {
  for (const bool restarts : {false, true}) {
    Relaxation run;
    for (int step = 0; step < 5; ++step) run.Step();
    Scatter(Exact(7), run.y);
    FFED_CALL(TSSetTime(run.ts, 7));
    if (restarts) FFED_CALL(TSRestartStep(run.ts));
    run.Step();
    EXPECT_TRUE(Near(run.State(), Exact(run.Time()), 1e-8));
  }
}

TEST(Contract, SecondSolveContinuesOrStartsAgain) {
  Relaxation run;
  const Matrix first = run.Solve(1);
  const PetscInt iterations = run.NonlinearIterations();
  EXPECT_TRUE(Near(run.Solve(3), Exact(3), 1e-8));
  Scatter(kStart, run.y);
  FFED_CALL(TSSetTime(run.ts, 0));
  FFED_CALL(TSSetStepNumber(run.ts, 0));
  FFED_CALL(TSSetTimeStep(run.ts, 1e-2));
  EXPECT_TRUE(Near(run.Solve(1), first, 1e-12));
  EXPECT_EQ(run.NonlinearIterations(), iterations);
}

TEST(Contract, ResetAllowsANewSizeAndKeepsTheSettings) {
  Relaxation run("-ts_ffed_stages 4");
  run.Solve(1);
  FFED_CALL(TSReset(run.ts));
  FFED_CALL(TSReset(run.ts));
  FFED_CALL(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, 50, run.y.Out()));
  const Matrix start = Random(2).Entries(50);
  Scatter(start, run.y);
  const Matrix a = 100.0 * Laplacian(50);
  run.SetRhs([&](double, const Matrix &y) { return -1.0 * (a * y); },
             [&](double, const Matrix &) { return -1.0 * a; });
  EXPECT_TRUE(Near(run.Solve(2), Relax(a, {}, 1, start), 1e-8));
  EXPECT_TRUE(Contains(run.View(), "4 stages"));
}

TEST(Contract, TypeAndSettingsMayChangeBetweenSolves) {
  Relaxation run("-ts_max_snes_failures -1");
  double end = 0;
  for (const char *type : {TSFFED, TSBDF, TSFFED, TSBDF, TSFFED}) {
    FFED_CALL(TSSetType(run.Configure().ts, type));
    FFED_CALL(TSSetTimeStep(run.ts, 1e-4));
    FFED_CALL(TSRestartStep(run.ts));
    end += 0.1;
    EXPECT_TRUE(Near(run.Solve(end), Exact(end), 1e-6)) << type;
  }
  FFED_CALL(TSFFEDSetStages(run.ts, 5));
  EXPECT_TRUE(Near(run.Solve(1), Exact(1), 1e-6));
}

TEST(Contract, TwoObjectsWithPrefixesStepInTurn) {
  Relaxation first;
  Relaxation second(
      "-a_ts_ffed_stages 2 -a_ts_atol 1e-9 -a_ts_rtol 0 -a_ts_ffed_mfn_type sinvert -a_snes_max_it 77 "
      "-a_ksp_type bcgs");
  FFED_CALL(TSSetOptionsPrefix(first.ts, "a_"));
  for (int step = 0; step < 6; ++step) {
    for (Relaxation *run : {&first, &second}) {
      run->Step();
      EXPECT_TRUE(Near(run->State(), Exact(run->Time()), 1e-8));
    }
  }
  for (const std::string part : {"2 stages", "type: sinvert", "maximum iterations=77", "type: bcgs"}) {
    EXPECT_TRUE(Contains(first.View(), part));
    EXPECT_FALSE(Contains(second.View(), part));
  }
}

TEST(Contract, EachSubCommunicatorSolvesItsOwnProblem) {
  MPI_Comm half = MPI_COMM_NULL;
  const int colour = PetscGlobalRank % 2;
  FFED_MPI(MPI_Comm_split(PETSC_COMM_WORLD, colour, 0, &half));
  EXPECT_TRUE(Near(Relaxation("", half).Solve(1 + colour), Exact(1 + colour), 1e-8));
  FFED_MPI(MPI_Comm_free(&half));
}

TEST(Contract, HooksAreCalledInOrder) {
  static std::string calls;
  calls.clear();
  Relaxation run;
  static const auto note = [](char call) -> PetscErrorCode {
    calls += call;
    return PETSC_SUCCESS;
  };
  FFED_CALL(TSSetPreStep(run.ts, [](TS) { return note('['); }));
  FFED_CALL(TSSetPreStage(run.ts, [](TS, double) { return note('('); }));
  FFED_CALL(TSSetPostStage(run.ts, [](TS, double t, PetscInt, Vec *y) {
    return note(Near(Gather(y[0]), Exact(t), 1e-8) ? ')' : '?');
  }));
  FFED_CALL(TSSetPostEvaluate(run.ts, [](TS) { return note('e'); }));
  FFED_CALL(TSSetPostStep(run.ts, [](TS) { return note(']'); }));
  run.Steps(0.1, 2);
  EXPECT_EQ(calls, "[()()e][()e]");
}

TEST(Contract, ForcingThatThePreStageHookSetsHasTheFullOrder) {
  static double forcing = 0;
  Experiment run(Column({0}), "");
  run.SetRhs([](double, const Matrix &) { return Column({forcing}); });
  FFED_CALL(TSSetPreStage(run.ts, [](TS, double t) -> PetscErrorCode {
    forcing = std::cos(t);
    return PETSC_SUCCESS;
  }));
  EXPECT_NEAR(run.Steps(0.5, 4)(0), std::sin(2), 1e-12);
}

TEST(Contract, SettingsMadeThroughTheSnesOfTheTsTakeEffect) {
  static PetscInt applications = 0;
  static PetscInt monitored = 0;
  applications = monitored = 0;
  Relaxation run;
  FFED_CALL(TSSetUp(run.Configure().ts));
  SNES snes = SnesOf(run.ts);
  PC pc = PcOf(KspOf(run.ts));
  FFED_CALL(PCSetType(pc, PCSHELL));
  FFED_CALL(PCShellSetApply(pc, [](PC, Vec x, Vec y) { return ++applications, VecCopy(x, y); }));
  FFED_CALL(SNESMonitorSet(
      snes, [](SNES, PetscInt, double, void *) -> PetscErrorCode { return ++monitored, PETSC_SUCCESS; },
      nullptr, nullptr));
  EXPECT_TRUE(Near(run.Solve(1), Exact(1), 1e-8));
  EXPECT_GT(applications, 0);
  EXPECT_EQ(monitored, run.NonlinearIterations());
}

TEST(Contract, LinearIterationsAreThoseOfTheKsp) {
  static PetscInt counted = 0;
  counted = 0;
  Relaxation run("-pc_type none");
  KSP ksp = KspOf(run.ts);
  FFED_CALL(KSPMonitorSet(
      ksp,
      [](KSP, PetscInt k, double, void *) -> PetscErrorCode {
        return counted += k > 0 ? 1 : 0, PETSC_SUCCESS;
      },
      nullptr, nullptr));
  run.Steps(1e-6, 3);
  PetscInt reported = 0;
  FFED_CALL(TSGetKSPIterations(run.ts, &reported));
  EXPECT_GT(reported, 0);
  EXPECT_EQ(reported, counted);
}

TEST(Contract, SnesTolerancesLoosenFixedStepsAndTightenAdaptiveOnes) {
  const auto iterations = [](const std::string &options) {
    Relaxation run(options);
    run.Solve(1);
    return run.NonlinearIterations();
  };
  EXPECT_LT(iterations("-ts_adapt_type none -ts_dt 0.25 -snes_rtol 1e-2"),
            iterations("-ts_adapt_type none -ts_dt 0.25"));
  EXPECT_GT(iterations("-ts_atol 1e-3 -snes_rtol 1e-11"), iterations("-ts_atol 1e-3"));
}

}  // namespace
}  // namespace ffed::test::contract_test
