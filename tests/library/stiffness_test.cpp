#include "support/problems.hpp"

namespace ffed::test::stiffness_test {
namespace {

// With V = 0, one step of EFFED is exp(-h M^-1 A) y0.
constexpr Index kSize = 40;

Gradient Linear(const Matrix &a, const Matrix &mass = {}) {
  Gradient system;
  system.a = a;
  system.mass = mass;
  return system;
}

// From 0 and 1e-3 up to the stiffness, evenly in the logarithm.
Matrix Spectrum(double stiffness) {
  return Matrix::Generate(kSize, 1, [&](Index i, Index) {
    return i == 0 ? 0 : 1e-3 * std::pow(1e3 * stiffness, static_cast<double>(i - 1) / (kSize - 2));
  });
}

Matrix Decayed(const Matrix &rates, const Matrix &y) {
  return Diagonal(Map(rates, [](double rate) { return std::exp(-rate); })) * y;
}

const Matrix kRough = Random(1).Entries(kSize);

TEST(Stiffness, OneStepIsExactForEveryStiffnessAndNumberOfStages) {
  for (const double stiffness : {1e-3, 1.0, 1e3, 1e6, 1e9, 1e12}) {
    for (const int r : {1, 2, 3, 5, 8}) {
      const Matrix y = Experiment(kRough, Stages(r)).Declare(Linear(Diagonal(Spectrum(stiffness)))).Steps(1);
      EXPECT_TRUE(Near(y, Decayed(Spectrum(stiffness), kRough), 1e-10)) << stiffness << " " << r;
    }
  }
}

TEST(Stiffness, OneStepIsExactWithAConsistentMassMatrix) {
  const Matrix mass = Matrix::Identity(kSize) - 1.0 / 6 * Laplacian(kSize, true);
  for (const double stiffness : {0.0, 1.0, 1e2, 1e4, 1e8, 1e12}) {
    const Matrix a = stiffness * Laplacian(kSize, true);
    EXPECT_TRUE(
        Near(Experiment(kRough, "").Declare(Linear(a, mass)).Steps(1), Relax(a, mass, 1, kRough), 1e-10))
        << stiffness;
  }
}

// Here rounding in A y itself, which is the machine precision times the stiffness, reaches the mean.
TEST(Stiffness, NullModeSurvivesAsWellAsRoundingAllows) {
  const Matrix ones = Map(kRough, [](double) { return 1.0; });
  const Matrix mean = (ones.Transposed() * kRough)(0) / kSize * ones;
  for (const double stiffness : {1e5, 1e8, 1e12}) {
    const Matrix y = Experiment(kRough, "").Declare(Linear(stiffness * Laplacian(kSize))).Steps(1);
    EXPECT_TRUE(Near(y, mean, 1e-12 + kEpsilon * stiffness)) << stiffness;
  }
}

TEST(Stiffness, UndeclaredProblemIsExactToo) {
  const Matrix a = Diagonal(Spectrum(1e12));
  Experiment run(kRough, "");
  run.SetRhs([&](double, const Matrix &y) { return -1.0 * a * y; },
             [&](double, const Matrix &) { return -1.0 * a; });
  EXPECT_TRUE(Near(run.Steps(1), Decayed(Spectrum(1e12), kRough), 1e-10));
}

TEST(Stiffness, NodalFormIsExactToo) {
  const Matrix y =
      Experiment(kRough, "-ts_ffed_form nodal").Declare(Linear(Diagonal(Spectrum(1e12)))).Steps(1);
  EXPECT_TRUE(Near(y, Decayed(Spectrum(1e12), kRough), 1e-10));
}

TEST(Stiffness, FfedDoesNotDamp) {
  const Matrix y =
      Experiment(kRough, "-ts_ffed_method ffed").Declare(Linear(1e12 * Laplacian(kSize, true))).Steps(1);
  EXPECT_TRUE(Near(y, -1.0 * kRough, 1e-6));
}

// A solver may cut the step, or give up. What it returns must be right for the time that it reached.
void ExpectRightOrFailed(const std::string &options, double stiffness, bool must_succeed) {
  Experiment run(
      kRough,
      options + " -ts_adapt_type none -ts_dt 1 -ts_max_steps 1 -ts_max_reject 2 -ts_error_if_step_fails 0");
  const Matrix y = run.Declare(Linear(Diagonal(Spectrum(stiffness)))).Solve(1);
  EXPECT_TRUE(Near(y, Decayed(run.Time() * Spectrum(stiffness), kRough), 1e-9))
      << options << " " << stiffness;
  EXPECT_TRUE(run.Time() > 0 || run.Reason() < 0) << options;
  if (must_succeed) {
    EXPECT_EQ(run.Time(), 1) << options << " " << stiffness;
  }
}

TEST(Stiffness, EverySolverMeetsItsToleranceOrFailsTheStep) {
  for (const std::string &type : kMfnTypes) {
    for (const double stiffness : {1.0, 1e2, 1e5, 1e12}) {
      ExpectRightOrFailed("-ts_ffed_mfn_type " + type, stiffness,
                          stiffness <= 1e2 || type == "auto" || type == "sinvert");
    }
  }
}

TEST(Stiffness, CrippledSolversNeverGiveAQuietWrongAnswer) {
  for (const std::string options :
       {"-ksp_max_it 1 -pc_type none", "-ksp_type preonly -pc_type none",
        "-ksp_rtol 0.9 -ksp_atol 1e3 -pc_type none",
        "-ksp_type richardson -ksp_norm_type none -ksp_max_it 1 -pc_type none", "-snes_max_it 1",
        "-ts_ffed_mfn_ncv 2", "-ts_ffed_mfn_max_it 1", "-ts_ffed_mfn_type lanczos -ts_ffed_mfn_ncv 3",
        "-ts_ffed_mfn_type krylov -ts_ffed_mfn_ncv 3", "-ts_ffed_mfn_type krylov -ts_ffed_mfn_max_it 1"}) {
    for (const double stiffness : {10.0, 1e8}) ExpectRightOrFailed(options, stiffness, false);
  }
}

// y' = -(decay + i omega) y. The poles of s lie at omega = 2 pi for r = 1, and near 8.99 for r = 2.
TEST(Stiffness, LongOscillatoryStepsAreRightEvenAtThePolesOfS) {
  for (const std::string &type : kMfnTypes) {
    for (const auto &[r, omega] : std::vector<std::pair<int, double>>{
             {1, 2 * kPi}, {1, 6.28}, {2, 8.986818915818128}, {2, 5}, {3, 60}}) {
      for (const double decay : {0.0, 0.1}) {
        const Matrix jacobian = Rows({{-decay, omega}, {-omega, -decay}});
        Experiment run(
            Column({1, 0}),
            Stages(r) +
                "-ts_adapt_type none -ts_dt 1 -ts_max_steps 1 -ts_error_if_step_fails 0 -ts_ffed_mfn_type " +
                type);
        const Matrix y = run.SetRhs([&](double, const Matrix &at) { return jacobian * at; },
                                    [&](double, const Matrix &) { return Matrix(jacobian); })
                             .Solve(1);
        const double t = run.Time();
        EXPECT_TRUE(Near(y, std::exp(-decay * t) * Column({std::cos(omega * t), -std::sin(omega * t)}), 1e-9))
            << type << r << " " << omega;
        EXPECT_TRUE(t > 0 || (type != "auto" && run.Reason() < 0)) << type << r << " " << omega;
      }
    }
  }
}

// Upwind advection is one Jordan block, as far from normal as a matrix gets.
TEST(Stiffness, LongStepOfAdvectionIsRight) {
  const Matrix jacobian = Matrix::Generate(kSize, kSize, [](Index i, Index j) {
    return i == j ? -8.0 : i == j + 1 ? 8.0 : 0.0;
  });
  const Rhs f = [&](double, const Matrix &y) { return jacobian * y; };
  for (const std::string type : {"auto", "arnoldi", "sinvert"}) {
    Experiment run(kRough, "-ts_adapt_type none -ts_dt 1 -ts_max_steps 1 -ts_ffed_mfn_type " + type);
    const Matrix y = run.SetRhs(f, [&](double, const Matrix &) { return Matrix(jacobian); }).Solve(1);
    EXPECT_TRUE(Near(y, Reference(f, kRough, 0, run.Time(), 300), 1e-9)) << type;
  }
}

}  // namespace
}  // namespace ffed::test::stiffness_test
