// A program may change things without saying so, and its function may depend on more than its arguments.
#include "support/fields.hpp"

namespace ffed::test::staleness_test {
namespace {

constexpr PetscInt kPoints = 16;
const double kEigenvalue = 4 * std::pow(std::sin(kPi / kPoints), 2);

Matrix Cosine(const Grid &grid, double points) {
  return Map(Calculus(grid).Coordinate(0), [&](double i) { return std::cos(2 * kPi * i / points); });
}

TEST(Staleness, DeclaredMatrixChangedBehindItsStateCounter) {
  const Grid ring({kPoints}, {Wall::kPeriodic});
  for (const std::string model : {"auto", "krylov"}) {
    for (const std::string how : {"axpy", "retrieve", "nest", "shell"}) {
      const OwnedMat a = ring.Laplacian(1);
      Experiment run(ring.dm, Cosine(ring, kPoints), Tolerance(1e-9) + "-ts_ffed_linear_model " + model);
      OwnedMat declared = OwnedMat::Share(a);
      Mat block = a;
      if (how == "nest")
        FFED_CALL(MatCreateNest(PETSC_COMM_WORLD, 1, nullptr, 1, nullptr, &block, declared.Out()));
      if (how == "shell") declared = MakeShell(run.y, [&](Vec v, Vec out) { FFED_CALL(MatMult(a, v, out)); });
      if (how == "retrieve") {
        FFED_CALL(MatSetOption(a, MAT_NEW_NONZERO_LOCATIONS, PETSC_FALSE));
        FFED_CALL(MatScale(a, 8));
        FFED_CALL(MatStoreValues(a));
        FFED_CALL(MatScale(a, 0.125));
      }
      FFED_CALL(TSFFEDSetGradientSystem(run.ts, declared, nullptr, nullptr, nullptr));
      run.Solve(1);
      FFED_CALL(how == "retrieve" ? MatRetrieveValues(a)
                                  : MatAXPY(a, 7, ring.Laplacian(1), SAME_NONZERO_PATTERN));
      EXPECT_TRUE(Near(run.Solve(2), std::exp(-9 * kEigenvalue) * Cosine(ring, kPoints), 1e-8))
          << model << " " << how;
      if (model != "auto") {
        EXPECT_GT(StepsOn(run, model), 0) << how;
        EXPECT_EQ(StepsOn(run, "transform"), 0) << how;
      }
    }
  }
}

TEST(Staleness, DeclaredCallbacksFollowTheTypeAndTheMass) {
  const Matrix start = Column({1, -2, 0.5});
  const Matrix a = Laplacian(3, true);
  for (const bool has_mass : {false, true}) {
    Experiment run(start, Tolerance(1e-9));
    const OwnedMat mass = run.MakeMatrix(2.0 * Matrix::Identity(3));
    FFED_CALL(TSFFEDSetGradientSystem(run.ts, run.MakeMatrix(a), nullptr, nullptr, nullptr));
    if (has_mass) FFED_CALL(TSFFEDSetMassMatrix(run.ts, mass));
    double weight = has_mass ? 2 : 1;
    double decay = 0;
    run.Configure();
    for (const TSType type : {TSRK, TSRK, TSBDF, TSRK, TSARKIMEX, TSFFED, TSRK, TSFFED}) {
      FFED_CALL(TSSetType(run.ts, type));
      FFED_CALL(TSRestartStep(run.ts));
      FFED_CALL(TSSetTimeStep(run.ts, 1e-5));
      decay += 0.05 / weight;
      EXPECT_TRUE(Near(run.Solve(run.Time() + 0.05), Relax(a, Matrix(), decay, start), 1e-5)) << type;
      FFED_CALL(MatScale(mass, 0.75));
      if (has_mass) weight *= 0.75;
    }
  }
}

TEST(Staleness, DeclaredSystemHearsOfEveryTimeThatItsPreStageHookNeeds) {
  static double now;
  const Grid ring({kPoints}, {Wall::kPeriodic});
  const Matrix ones = Map(Cosine(ring, kPoints), [](double) { return 1.0; });
  const auto potential = [](PetscInt derivative, PetscInt, PetscInt count, const double *y, double *result,
                            void *) -> PetscErrorCode {
    for (PetscInt k = 0; k < count; ++k)
      result[k] = now * (derivative == 0 ? y[k] * y[k] / 2 : derivative == 1 ? y[k] : 1);
    return PETSC_SUCCESS;
  };
  for (const bool forced : {true, false}) {
    now = 0;
    Experiment run(ring.dm, ones, Tolerance(1e-9));
    FFED_CALL(
        TSFFEDSetPointwiseGradientSystem(run.ts, ring.Laplacian(1), forced ? nullptr : +potential, nullptr));
    if (forced)
      FFED_CALL(TSFFEDSetForcing(
          run.ts, [](TS, double, Vec f, void *) { return VecSet(f, now); }, nullptr));
    FFED_CALL(TSSetPreStage(run.ts, [](TS, double t) -> PetscErrorCode {
      now = t;
      return PETSC_SUCCESS;
    }));
    EXPECT_TRUE(Near(run.Solve(1), (forced ? 1.5 : std::exp(-0.5)) * ones, 1e-8));
  }
}

TEST(Staleness, SmoothestModesOfAFineFourthOrderGridDecay) {
  if (!FFED_HAVE_FFTW) GTEST_SKIP();
  constexpr PetscInt kFine = 20000;
  for (const Wall wall : {Wall::kPeriodic, Wall::kNoFlux}) {
    const Grid grid({kFine}, {wall});
    const double angle = (wall == Wall::kPeriodic ? 2 : 1) * kPi / kFine;
    const double rate = std::pow(2 * std::sin(angle / 2), 4);
    const Matrix mode =
        Map(Calculus(grid).Coordinate(0), [&](double i) { return std::cos(angle * (i + 0.5)); });
    const auto with_mean = [](const Matrix &y) { return Map(y, [](double x) { return x + 0.25; }); };
    const OwnedMat laplacian = grid.Laplacian(1);
    OwnedMat biharmonic;
    FFED_CALL(MatMatMult(laplacian, laplacian, MAT_INITIAL_MATRIX, PETSC_DEFAULT, biharmonic.Out()));
    FFED_CALL(MatScale(biharmonic, 1 / rate));
    Experiment run(grid.dm, with_mean(mode), Tolerance(1e-8));
    FFED_CALL(TSFFEDSetGradientSystem(run.ts, biharmonic, nullptr, nullptr, nullptr));
    EXPECT_TRUE(Near(run.Solve(1), with_mean(std::exp(-1.0) * mode), 1e-7));
  }
}

// y' = -y y_old, which tends to y' = -y^2 as the steps shrink.
Rhs Lagged(const Experiment &run) {
  return [&run](double, const Matrix &y) {
    return -1.0 * Diagonal(Gather(Fetch(TSGetSolution, run.ts.Get()))) * y;
  };
}

TEST(Staleness, TermLaggedThroughTheSolutionIsFoundAndFollowed) {
  Experiment run(Column({1, 0.5}), Tolerance(1e-8));
  double worst = 0;
  double before = 0;
  run.SetRhs(Lagged(run)).Monitor([&](double t, const Matrix &) {
    const double middle = (std::exchange(before, t) + t) / 2;
    const OwnedVec value = Duplicate(run.y);
    FFED_CALL(TSInterpolate(run.ts, middle, value));
    worst = std::max(worst, std::abs(Gather(value)(0) - 1 / (1 + middle)));
  });
  EXPECT_TRUE(Near(run.Solve(3), Column({0.25, 0.2}), 1e-7));
  EXPECT_LT(worst, 1e-6);
  EXPECT_LT(run.StepCount(), 30);
  EXPECT_TRUE(Contains(run.View(), "reads the TS's solution"));
}

TEST(Staleness, LagIsKeptAtFixedSteps) {
  Experiment run(Column({1, 0.5}), "");
  EXPECT_TRUE(Near(
      run.SetRhs(Lagged(run), [&](double, const Matrix &) { return -1.0 * Diagonal(run.State()); }).Steps(1),
      Column({std::exp(-1.0), 0.5 * std::exp(-0.5)}), 1e-12));
}

// The exact step of y' = -y, written as a slope.
TEST(Staleness, SchemeOfTheProgramsOwnKeepsItsStep) {
  Experiment run(Column({1, 0.5}), "-ts_dt 0.125");
  run.SetRhs([&](double, const Matrix &) {
    const double h = Fetch(TSGetTimeStep, run.ts.Get());
    return std::expm1(-h) / h * run.State();
  });
  EXPECT_TRUE(Near(run.Solve(1), std::exp(-1.0) * Column({1, 0.5}), 1e-12));
  EXPECT_EQ(run.StepCount(), 8);
  EXPECT_TRUE(Contains(run.View(), "so the step is fixed"));
}

}  // namespace
}  // namespace ffed::test::staleness_test
