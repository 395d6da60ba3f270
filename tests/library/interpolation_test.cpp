// TSInterpolate() gives the step that was accepted, whatever the program has done since.
#include <petscdmshell.h>

#include "scheme/stage_remainder.hpp"
#include "scheme/tableau.hpp"
#include "support/fields.hpp"

namespace ffed::test::interpolation_test {
namespace {

Matrix At(const Experiment &run, double t) {
  const OwnedVec value = Duplicate(run.y);
  FFED_CALL(TSInterpolate(run.ts, t, value));
  return Gather(value);
}

// Gives the time at which the last of them began.
double TakeSteps(Experiment &run, int count) {
  FFED_CALL(TSSetMaxTime(run.ts, 1e6));
  double before = 0;
  for (int step = 0; step < count; ++step) {
    before = run.Time();
    FFED_CALL(TSStep(run.Configure().ts));
  }
  return before;
}

TEST(Interpolation, RemainderCompletesTheStageFunctionOfALinearProblem) {
  for (Index r = 1; r <= 8; ++r) {
    const Tableau tableau(Matrix::Identity(r), DefaultPoints(r, r, kUsualDegree));
    for (const double z : {-25.0, -3.0, 0.0, 1e-3, 1.0, 19.9, 20.1, 300.0, 1e9}) {
      const Matrix d = Solve(tableau.LinearSystem(z, true), -z * Matrix::Identity(r).Block(0, 0, r, 1));
      for (const double tau : {0.0, 1e-3, 0.3, 0.9, 1.0}) {
        const double stage = (tableau.StagesAt({tau}) * Column({1}).Above(d))(0);
        const double size = std::max(1.0, std::exp(-z));
        EXPECT_NEAR(stage + StageRemainder(r, tau)(z).real() * d(r - 1), std::exp(-z * tau),
                    (z < -10 ? 1e-4 : 1e-11) * size)
            << "r = " << r << ", z = " << z << ", tau = " << tau;
      }
    }
  }
}

TEST(Interpolation, ChangedRateAndSourceLeaveALongLinearStepExact) {
  const Matrix rates = Column({1e6, 30, 1, 0.1});
  double factor = 1;
  double source = 0;
  Experiment run(Column({1, 1, 1, 1}), Tolerance(1e-8) + "-ts_dt 4");
  run.SetRhs(
      [&](double, const Matrix &y) {
        return Map(-factor * Diagonal(rates) * y, [&](double x) { return x + source; });
      },
      [&](double, const Matrix &) { return -factor * Diagonal(rates); });
  TakeSteps(run, 1);
  ASSERT_EQ(run.Time(), 4);
  for (const auto &[new_factor, new_source] : {std::pair{1.0, 0.0}, {5.0, 0.0}, {1.0, 5.0}}) {
    factor = new_factor;
    source = new_source;
    for (const double t : {1e-6, 0.05, 1.0, 3.5})
      EXPECT_TRUE(Near(At(run, t), Map(rates, [&](double k) { return std::exp(-k * t); }), 1e-7)) << t;
  }
}

TEST(Interpolation, ChangedNonlinearProblemStaysNearTheTolerance) {
  double rate = 1;
  Experiment run(Column({1, 0.5}), Tolerance(1e-7));
  run.SetRhs([&](double, const Matrix &y) { return Map(y, [&](double x) { return -rate * x * x; }); });
  for (int step = 0; step < 8; ++step) {
    rate = 1;
    const double before = TakeSteps(run, 1);
    rate = 7;
    for (const double tau : {0.2, 0.5, 0.9}) {
      const double t = before + tau * (run.Time() - before);
      EXPECT_TRUE(Near(At(run, t), Column({1 / (1 + t), 1 / (2 + t)}), 3e-6)) << t;
    }
  }
}

TEST(Interpolation, ChangedProblemOnAGridOnEveryModel) {
  const Grid grid({12, 10}, {Wall::kPeriodic, Wall::kNoFlux});
  const Calculus calculus(grid);
  const Matrix start = grid.Noise(0.5);
  for (const std::string model : {"transform", "polynomial", "krylov"}) {
    if (model == "transform" && !FFED_HAVE_FFTW) continue;
    for (const bool declared : {true, false}) {
      double diffusivity = 1;
      const OwnedMat laplacian = grid.Laplacian(1);
      const auto well = [](PetscInt derivative, PetscInt, PetscInt count, const double *y, double *result,
                           void *) -> PetscErrorCode {
        for (PetscInt k = 0; k < count; ++k)
          result[k] = derivative == 0   ? std::pow(y[k], 4) / 4
                      : derivative == 1 ? std::pow(y[k], 3)
                                        : 3 * y[k] * y[k];
        return PETSC_SUCCESS;
      };
      const Rhs rhs = [&](double, const Matrix &y) {
        return diffusivity * calculus.Laplace(y) - Map(y, [](double x) { return x * x * x; });
      };
      Experiment run(grid.dm, start, Tolerance(1e-7) + "-ts_ffed_linear_model " + model);
      if (declared) {
        FFED_CALL(TSFFEDSetPointwiseGradientSystem(run.ts, laplacian, well, nullptr));
      } else {
        run.SetRhs(rhs);
      }
      const double before = TakeSteps(run, 6);
      const double t = before + 0.4 * (run.Time() - before);
      EXPECT_EQ(StepsOn(run, model), run.StepCount()) << model;
      const Matrix as_accepted = At(run, t);
      diffusivity = 3;
      FFED_CALL(MatScale(laplacian, 3));
      EXPECT_TRUE(Near(At(run, t), as_accepted, 3e-6)) << model << (declared ? ", declared" : "");
    }
  }
}

TEST(Interpolation, SurvivesAResetAndNewOptions) {
  for (const std::string action : {"reset", "options", "stages"}) {
    Experiment run(Column({1, 0.5}), Tolerance(1e-9));
    run.SetRhs([](double, const Matrix &y) { return Map(y, [](double x) { return -x * x; }); });
    const double t = (TakeSteps(run, 4) + run.Time()) / 2;
    if (action == "reset") {
      FFED_CALL(TSReset(run.ts));
      FFED_CALL(TSSetSolution(run.ts, run.y));
    } else {
      if (action == "stages") FFED_CALL(TSFFEDSetStages(run.ts, 2));
      FFED_CALL(TSSetFromOptions(run.ts));
    }
    EXPECT_TRUE(Near(At(run, t), Column({1 / (1 + t), 1 / (2 + t)}), action == "stages" ? 1e-6 : 1e-8))
        << action;
  }
}

TEST(Interpolation, FinalTimeHasTheFullOrderWhateverTheLastHookDoes) {
  static double rate;
  rate = 1;
  Experiment run(Column({1, 0.5}), Tolerance(1e-10) + "-ts_exact_final_time interpolate");
  run.SetRhs([](double, const Matrix &y) { return Map(y, [](double x) { return -rate * x * x; }); });
  FFED_CALL(TSSetPostStep(run.ts, [](TS ts) {
    return Guard([&] {
      if (Fetch(TSGetTime, ts) > 2) rate = 100;
      FFED_CALL(TSSetFromOptions(ts));
    });
  }));
  EXPECT_TRUE(Near(run.Solve(2), Column({1.0 / 3, 0.25}), 1e-9));
}

TEST(Interpolation, AnotherLayoutIsRefusedByName) {
  Experiment run(Column({1, 0.5}), "");
  run.SetRhs([](double, const Matrix &y) { return -1.0 * y; });
  const double t = (TakeSteps(run, 2) + run.Time()) / 2;
  FFED_CALL(TSReset(run.ts));
  OwnedVec larger;
  FFED_CALL(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, 7, larger.Out()));
  EXPECT_TRUE(Contains(ErrorOf([&] { FFED_CALL(TSInterpolate(run.ts, t, larger)); }), "another layout"));
}

#if PETSC_VERSION_GE(3, 21, 0)
// Every step adds a copy of the first entry.
TEST(Interpolation, ResizeAtEveryStepKeepsTheFinalTime) {
  for (const PetscBool rollback : {PETSC_FALSE, PETSC_TRUE}) {
    Experiment run(Column({1, 1, 1}), Tolerance(1e-9) + "-ts_exact_final_time interpolate");
    run.SetRhs([](double, const Matrix &y) { return Map(y, [](double x) { return -x * x; }); });
    PetscInt last_resized = -1;
    const auto decide = [](TS, PetscInt step, double, Vec, PetscBool *resize, void *last) -> PetscErrorCode {
      *resize = std::exchange(*static_cast<PetscInt *>(last), step) != step ? PETSC_TRUE : PETSC_FALSE;
      return PETSC_SUCCESS;
    };
    const auto transfer = [](TS ts, PetscInt count, Vec *from, Vec *to, void *) {
      return Guard([&] {
        for (PetscInt k = 0; k < count; ++k) {
          FFED_CALL(
              VecCreateMPI(Comm(ts), PETSC_DECIDE, static_cast<PetscInt>(GlobalSize(from[k]) + 1), &to[k]));
          FFED_CALL(VecSet(to[k], Gather(from[k])(0)));
        }
        FFED_CALL(DMShellSetGlobalVector(DmOf(ts), to[0]));
        FFED_CALL(DMClearGlobalVectors(DmOf(ts)));
      });
    };
    FFED_CALL(TSSetResize(run.ts, rollback, decide, transfer, &last_resized));
    FFED_CALL(TSSetMaxTime(run.ts, 2));
    FFED_CALL(TSSolve(run.Configure().ts, nullptr));
    const Matrix y = Gather(Fetch(TSGetSolution, run.ts.Get()));
    EXPECT_GT(y.Rows(), 6);
    EXPECT_TRUE(Near(y, Map(y, [](double) { return 1.0 / 3; }), 1e-8));
  }
}
#endif

}  // namespace
}  // namespace ffed::test::interpolation_test
