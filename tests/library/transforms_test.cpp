#include "support/grid.hpp"

namespace ffed::test::transforms_test {
namespace {

constexpr Wall kP = Wall::kPeriodic;
constexpr Wall kN = Wall::kNoFlux;
constexpr Wall kD = Wall::kDirichlet;

bool UsedTransforms(const Experiment &run) {
  PetscBool active = PETSC_FALSE;
  FFED_CALL(TSFFEDGetFFTActive(run.ts, &active));
  return active == PETSC_TRUE;
}

using Prepare = std::function<void(Experiment &)>;

void ExpectSameAsKrylov(const Grid &grid, const std::string &options, const Prepare &prepare,
                        bool applies = true) {
  std::vector<Matrix> results;
  for (const bool use : {true, false}) {
    Experiment run(grid.dm, grid.Noise(0.8), options + (use ? "" : " -ts_ffed_fft 0"));
    prepare(run);
    results.push_back(run.Steps(0.2, 2));
    EXPECT_EQ(UsedTransforms(run), use && applies && FFED_HAVE_FFTW) << options;
  }
  EXPECT_TRUE(Near(results[0], results[1], 1e-11)) << options;
}

TEST(Transforms, GiveTheKrylovAnswerOnEveryKindOfGridAndLayout) {
  const std::vector<std::pair<std::vector<PetscInt>, std::vector<Wall>>> shapes{{{9}, {kP}},
                                                                                {{10}, {kN}},
                                                                                {{7}, {kD}},
                                                                                {{8, 5}, {kP, kP}},
                                                                                {{7, 6}, {kP, kP}},
                                                                                {{6, 7}, {kN, kN}},
                                                                                {{6, 5}, {kP, kD}},
                                                                                {{9, 2}, {kN, kN}},
                                                                                {{4, 5, 6}, {kP, kP, kP}},
                                                                                {{5, 3, 4}, {kN, kN, kN}},
                                                                                {{4, 4, 3}, {kD, kP, kN}}};
  for (const auto &[sizes, walls] : shapes) {
    for (const PetscInt ranks_along_x : {0, RankCount(PETSC_COMM_WORLD)}) {
      const Grid grid(sizes, walls, ranks_along_x);
      SCOPED_TRACE(testing::PrintToString(sizes));
      for (const bool conserved : {false, true})
        ExpectSameAsKrylov(grid, "", [&](Experiment &run) { grid.Declare(run, 2, conserved); });
    }
  }
}

TEST(Transforms, GiveTheKrylovAnswerForEveryMethod) {
  const Grid grid({6, 7}, {kP, kP});
  for (int r = 1; r <= 8; ++r) {
    for (const std::string options : {"-ts_ffed_method effed", "-ts_ffed_method ffed -ts_ffed_shift 1.5"}) {
      ExpectSameAsKrylov(grid, options + Stages(r), [&](Experiment &run) { grid.Declare(run, 2, true); });
    }
  }
}

void AddMassAndForcing(const Grid &grid, Experiment &run) {
  grid.Declare(run, 2, false);
  const OwnedMat mass = grid.Laplacian(-0.05);
  FFED_CALL(MatShift(mass, 2));
  FFED_CALL(TSFFEDSetMassMatrix(run.ts, mass));
  const auto forcing = [](TS, double t, Vec f, void *) {
    return Guard([&] {
      FillNoise(f, 5);
      FFED_CALL(VecScale(f, std::cos(3 * t)));
    });
  };
  FFED_CALL(TSFFEDSetForcing(run.ts, forcing, nullptr));
}

TEST(Transforms, HandleAMassMatrixAndForcing) {
  const Grid grid({6, 7}, {kP, kN});
  ExpectSameAsKrylov(grid, "", [&](Experiment &run) { AddMassAndForcing(grid, run); });
}

TEST(Transforms, AdaptiveRunsMeetTheTolerance) {
  const Grid grid({6, 7}, {kP, kN});
  const auto solve = [&](const std::string &options) {
    Experiment run(grid.dm, grid.Noise(0.8), options);
    AddMassAndForcing(grid, run);
    return run.Solve(3);
  };
  const Matrix peer = solve("-ts_type rk -ts_rk_type 8vr" + Tolerance(1e-12));
  for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
    for (const std::string method : {"effed", "ffed"}) {
      EXPECT_TRUE(Near(solve("-ts_ffed_method " + method + Tolerance(tolerance)), peer, 10 * tolerance))
          << method;
    }
  }
}

// On a periodic plane the looser tolerances take single precision.
TEST(Transforms, AdaptiveRunsOnAPlaneMeetTheToleranceAndKeepTheMean) {
  for (const PetscInt ranks_along_x : {0, RankCount(PETSC_COMM_WORLD)}) {
    const Grid grid({9, 10}, {kP, kP}, ranks_along_x);
    const Matrix start = grid.Noise(0.8);
    const auto solve = [&](const std::string &options) {
      Experiment run(grid.dm, start, options);
      grid.Declare(run, 1, true);
      return run.Solve(3);
    };
    const Matrix peer = solve("-ts_type rk -ts_rk_type 8vr" + Tolerance(1e-12));
    for (const double tolerance : {1e-3, 1e-5, 1e-9}) {
      const Matrix y = solve(Tolerance(tolerance));
      EXPECT_TRUE(Near(y, peer, 10 * tolerance));
      EXPECT_NEAR(Sum((y - start).Data(), y.Rows()), 0, 1e-13);
    }
  }
}

TEST(Transforms, AreNotUsedOnOperatorsThatTheyDoNotDiagonalise) {
  const Grid grid({6, 7}, {kP, kP});
  for (const double bump : {1.0, 1e-9}) {
    ExpectSameAsKrylov(
        grid, "",
        [&](Experiment &run) {
          const OwnedMat a = grid.Laplacian(2);
          if (PetscGlobalRank == 0) FFED_CALL(MatSetValue(a, 3, 3, bump, ADD_VALUES));
          FFED_CALL(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
          FFED_CALL(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
          FFED_CALL(TSFFEDSetGradientSystem(run.ts, a, nullptr, nullptr, nullptr));
        },
        false);
  }
}

TEST(Transforms, FollowAnOperatorThatChangesBetweenSolves) {
  const Grid grid({8}, {kN});
  const Matrix start = grid.Noise(1);
  for (const std::string options : {"", "-ts_ffed_fft 0"}) {
    Experiment run(grid.dm, start, options);
    const OwnedMat a = grid.Laplacian(1);
    FFED_CALL(TSFFEDSetGradientSystem(run.ts, a, nullptr, nullptr, nullptr));
    run.Steps(1);
    FFED_CALL(MatScale(a, 3));
    EXPECT_TRUE(Near(run.Steps(1), Relax(Laplacian(8), {}, 4, start), 1e-12)) << options;
  }
}

TEST(Transforms, KeepTheMeanExactlyAtAnyStiffness) {
  if (!FFED_HAVE_FFTW) GTEST_SKIP();
  const Grid grid({16, 9}, {kP, kN});
  const Matrix start = grid.Noise(1);
  const Matrix ones = Map(start, [](double) { return 1.0; });
  Experiment run(grid.dm, start, "");
  FFED_CALL(TSFFEDSetGradientSystem(run.ts, grid.Laplacian(1e12), nullptr, nullptr, nullptr));
  EXPECT_TRUE(Near(run.Steps(1), (ones.Transposed() * start)(0) / 144 * ones, 1e-14));
}

// Large enough for the Chebyshev preconditioner and matrix function, which the transforms then check.
TEST(Transforms, ConfirmThePolynomialPathOnAnyLayout) {
  for (const PetscInt ranks_along_x : {0, RankCount(PETSC_COMM_WORLD)}) {
    const Grid grid({50, 43}, {kP, kN}, ranks_along_x);
    for (const int r : {1, 3, 8}) {
      ExpectSameAsKrylov(grid, Stages(r), [&](Experiment &run) { grid.Declare(run, 5, true); });
    }
  }
}

}  // namespace
}  // namespace ffed::test::transforms_test
