// The choice among the linear models, and among the default KSP's preconditioners.
#include "support/fields.hpp"

namespace ffed::test::choice_test {
namespace {

constexpr Wall kP = Wall::kPeriodic;

PetscInt LinearIterations(const Experiment &run) { return Fetch(TSGetKSPIterations, run.ts.Get()); }

// The curvature of this energy spans three decades, so no constant stands for it.
TEST(Choice, LeavesTransformsInADeepQuenchAndSaysWhy) {
  if (!FFED_HAVE_FFTW) GTEST_SKIP();
  const Grid grid({1024}, {kP});
  const auto flory_huggins = [](PetscInt derivative, PetscInt, PetscInt count, const double *c,
                                double *result, void *) -> PetscErrorCode {
    for (PetscInt k = 0; k < count; ++k) {
      const double x = c[k];
      result[k] = derivative == 0   ? x * std::log(x) + (1 - x) * std::log(1 - x) + 8 * x * (1 - x)
                  : derivative == 1 ? std::log(x) - std::log(1 - x) + 8 * (1 - 2 * x)
                                    : 1 / (x * (1 - x)) - 16;
    }
    return PETSC_SUCCESS;
  };
  const Matrix start = Map(Calculus(grid).Coordinate(0), [](double i) {
    return 0.5 + 0.25 * std::cos(kPi * i / 4) + 0.15 * std::sin(kPi * i * 3 / 32);
  });
  std::string view;
  const auto solve = [&](const std::string &options) {
    Experiment run(grid.dm, start, options);
    FFED_CALL(TSFFEDSetPointwiseGradientSystem(run.ts, grid.Laplacian(2), flory_huggins, nullptr));
    FFED_CALL(TSFFEDSetMobility(run.ts, grid.Laplacian(1)));
    Matrix y = run.Solve(1);
    view = run.View();
    return y;
  };
  const Matrix peer = solve("-ts_type rk -ts_rk_type 5dp -ts_dt 1e-4" + Tolerance(1e-10));
  const Matrix first = solve(Tolerance(1e-6));
  EXPECT_TRUE(Near(first, peer, 1e-5));
  EXPECT_TRUE(Contains(view, ", from transform to krylov: "));
  // Nothing rests on the clock.
  EXPECT_TRUE(Near(solve(Tolerance(1e-6)), first, 0));
}

TEST(Choice, LeavesTransformsThatDoNotFitTheProblem) {
  if (!FFED_HAVE_FFTW) GTEST_SKIP();
  const Grid grid({1000}, {Wall::kNoFlux});
  const Calculus calculus(grid);
  const Matrix x = calculus.Coordinate(0);
  // Stiff diffusion on the left, and none at all on the right, where each point decays alone.
  const Matrix diffusivity = Map(x, [](double i) { return i < 499 ? 1e6 : 0; });
  const Matrix start = Map(x, [](double i) { return i < 500 ? 1 : 2 + std::sin(i); });
  Experiment run(grid.dm, start, Tolerance(1e-6));
  run.SetRhs([&](double, const Matrix &y) { return calculus.Diffuse(diffusivity, y) - y; });
  EXPECT_TRUE(Near(run.Solve(2), std::exp(-2) * start, 1e-5));
  EXPECT_TRUE(Contains(run.View(), "from transform to krylov: the linear model does not fit the problem"));
  EXPECT_FALSE(Fetch(TSFFEDGetFFTActive, run.ts.Get()));
}

TEST(Choice, UsesTheSolverThatTheUserChose) {
  const Grid grid({48, 48}, {kP, kP});
  for (const std::string options : {"-pc_type jacobi", "-ts_ffed_mfn_type lanczos", "-ts_ffed_fft 0"}) {
    Experiment run(grid.dm, grid.Noise(0.5), options + " -ts_max_steps 3");
    const UndeclaredCahnHilliard host(grid, run, UndeclaredCahnHilliard::Form::kImplicit);
    run.Solve(1);
    const bool chose_ksp = options == "-pc_type jacobi";
    EXPECT_EQ(StepsOn(run, chose_ksp ? "krylov" : "polynomial"), 3) << options;
    EXPECT_EQ(LinearIterations(run) > 0, chose_ksp) << options;
    EXPECT_EQ(Contains(run.View(), "lanczos: "), options == "-ts_ffed_mfn_type lanczos");
  }
}

// Unstable modes spoil a Chebyshev series at long steps. That must cost a shorter step, and not a KSP.
TEST(Choice, ALooserToleranceIsNoDearer) {
  const Grid grid({48, 48}, {kP, kP});
  for (const std::string options : {"", "-ts_ffed_fft 0"}) {
    std::vector<double> iterations;
    for (const double tolerance : {1e-5, 1e-3, 1e-1}) {
      Experiment run(grid.dm, grid.Noise(0.05), options + Tolerance(tolerance));
      const UndeclaredCahnHilliard host(grid, run, UndeclaredCahnHilliard::Form::kImplicit);
      run.Solve(100);
      EXPECT_EQ(LinearIterations(run), 0) << options << tolerance;
      iterations.push_back(static_cast<double>(run.NonlinearIterations()));
    }
    EXPECT_LT(std::max(iterations[1], iterations[2]), 1.3 * iterations[0]) << options;
  }
}

TEST(Choice, DefaultKspMovesOnWhenItIsSlow) {
  constexpr PetscInt kCells = 104;
  const Grid grid({kCells, kCells}, {Wall::kNoFlux, Wall::kNoFlux});
  const Matrix mode =
      Map(Calculus(grid).Coordinate(0), [](double i) { return std::cos(kPi * (i + 0.5) / kCells); });
  constexpr double kDiffusivity = 1000;
  const Matrix exact = std::exp(-kDiffusivity * (2 - 2 * std::cos(kPi / kCells))) * mode;
  for (const bool transforms : {false, true}) {
    if (transforms && !FFED_HAVE_FFTW) continue;
    Experiment run(grid.dm, mode,
                   std::string("-ts_ffed_linear_model krylov -ts_ffed_fft ") + (transforms ? "1" : "0"));
    FFED_CALL(TSFFEDSetGradientSystem(run.ts, grid.Laplacian(kDiffusivity), nullptr, nullptr, nullptr));
    EXPECT_TRUE(Near(run.Steps(0.5, 2), exact, 1e-10));
    EXPECT_EQ(StepsOn(run, "krylov"), 2);
    EXPECT_TRUE(Contains(run.View(), transforms ? "transforms of the averaged Jacobian"
                                                : "GMRES with ILU was slow, so the KSP went on to "));
  }
}

TEST(Choice, RefusesAModelThatCannotServe) {
  const auto refusal = [](const std::string &options) {
    return ErrorOf([&] { Experiment(ThreeWellsStart(), options).Declare(ThreeWells()).Solve(1); });
  };
  EXPECT_TRUE(
      Contains(refusal("-ts_ffed_linear_model transform"), "-ts_ffed_linear_model transform needs a DMDA"));
  EXPECT_TRUE(
      Contains(refusal("-ts_ffed_linear_model polynomial -ts_ffed_form nodal"), "needs the Galerkin form"));

  // A consistent mass matrix rules out polynomials, which only a step can show.
  Experiment run(ThreeWellsStart(), "-ts_ffed_linear_model polynomial" + Tolerance(1e-8));
  EXPECT_TRUE(Near(run.Declare(ThreeWells()).Solve(1), Reference(ThreeWells(), ThreeWellsStart(), 1), 1e-7));
  EXPECT_EQ(StepsOn(run, "krylov"), run.StepCount());
  EXPECT_EQ(Fetch(TSFFEDGetLinearModel, run.ts.Get()), TS_FFED_LINEAR_MODEL_POLYNOMIAL);
}

}  // namespace
}  // namespace ffed::test::choice_test
