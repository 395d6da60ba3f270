#include "support/problems.hpp"

namespace ffed::test::fitting_test {
namespace {

PetscErrorCode TwoRates(PetscReal t, PetscInt /*r*/, PetscReal *values, void * /*context*/) {
  values[0] = 1;
  values[1] = std::exp(-t);
  values[2] = std::exp(t / 2);
  return PETSC_SUCCESS;
}

// A nonlinear problem whose solution is the given one.
double ErrorFor(const std::function<double(double)> &solution, const std::function<double(double)> &slope,
                const std::string &options, TSFFEDBasisFn *basis = nullptr) {
  Experiment run(Column({solution(0)}), options);
  if (basis) FFED_CALL(TSFFEDSetBasis(run.ts, basis, nullptr));
  run.SetRhs(
      [&](double t, const Matrix &y) {
        return Column({slope(t) + std::pow(solution(t), 3) - std::pow(y(0), 3)});
      },
      [](double, const Matrix &y) { return Rows({{-3 * y(0) * y(0)}}); });
  return std::abs(run.Steps(0.75, 4)(0) - solution(3));
}

TEST(Fitting, SolutionInTheSpaceIsIntegratedToRounding) {
  for (const std::string method :
       {" -ts_ffed_method effed", " -ts_ffed_method ffed", " -ts_ffed_form nodal"}) {
    const auto wave = [](double t) { return 0.2 + std::sin(5 * t + 1) / 2; };
    const auto wave_slope = [](double t) { return 2.5 * std::cos(5 * t + 1); };
    EXPECT_LT(ErrorFor(wave, wave_slope, "-ts_ffed_space trigonometric -ts_ffed_frequency 5" + method), 1e-12)
        << method;
    EXPECT_GT(ErrorFor(wave, wave_slope, method), 1e-6) << method;

    EXPECT_LT(ErrorFor([](double t) { return 0.3 + std::exp(-4 * t); },
                       [](double t) { return -4 * std::exp(-4 * t); },
                       "-ts_ffed_space exponential -ts_ffed_rate -4 -ts_ffed_stages 2" + method),
              1e-12)
        << method;
    EXPECT_LT(ErrorFor([](double t) { return std::exp(-t) + std::exp(t / 2) / 5; },
                       [](double t) { return std::exp(t / 2) / 10 - std::exp(-t); }, method, TwoRates),
              1e-12)
        << method;
  }
}

TEST(Fitting, OscillatorIsExactWithCosineAndSineAlone) {
  Experiment run(Column({1, 0}),
                 "-ts_ffed_method ffed -ts_ffed_stages 2 -ts_ffed_space trigonometric -ts_ffed_frequency 3");
  const Matrix y = run.SetRhs([](double, const Matrix &at) {
                        return Column({3 * at(1), -3 * at(0)});
                      })
                       .Steps(0.9, 10);
  EXPECT_TRUE(Near(y, Column({std::cos(27), -std::sin(27)}), 1e-12));
}

TEST(Fitting, VanishingStepsAreStable) {
  for (const double h : {3e-4, 1e-5, 1e-6, 1e-10, 1e-15}) {
    const Matrix exact = Reference(ThreeWells(), ThreeWellsStart(), h, 50);
    for (const std::string space :
         {"trigonometric -ts_ffed_frequency 2", "exponential -ts_ffed_rate -3", "user"}) {
      Experiment run(ThreeWellsStart(), "-ts_ffed_space " + space);
      if (space == "user") FFED_CALL(TSFFEDSetBasis(run.ts, TwoRates, nullptr));
      EXPECT_TRUE(Near(run.Declare(ThreeWells()).Steps(h), exact, 1e-14)) << space << h;
    }
  }
}

TEST(Fitting, UserBasisHasTheOrderAndTheEnergyLaw) {
  Gradient system = ThreeWells();
  system.a = 0.05 * system.a;
  const Matrix start = Column({1.4, -0.6, 0.3});
  const auto solve = [&](int steps) {
    Experiment run(start, "-ts_ffed_energy_guard 0");
    FFED_CALL(TSFFEDSetBasis(run.ts, TwoRates, nullptr));
    const Matrix before = run.Declare(system).Steps(1.0 / steps, steps - 1);
    Matrix after = run.Steps(1.0 / steps);
    double dissipation = 0;
    FFED_CALL(TSFFEDGetDissipation(run.ts, &dissipation));
    EXPECT_NEAR(system.Energy(before) - system.Energy(after), dissipation, 1e-13);
    return after;
  };
  EXPECT_NEAR(ObservedOrder(solve, Reference(system, start, 1), 8), 6, 0.5);
}

TEST(Fitting, StepTooLongForTheSpaceIsCut) {
  Experiment run(ThreeWellsStart(),
                 "-ts_ffed_space trigonometric -ts_ffed_frequency 1e3 -ts_dt 1" + Tolerance(1e-4));
  EXPECT_TRUE(
      Near(run.Declare(ThreeWells()).Solve(0.2), Reference(ThreeWells(), ThreeWellsStart(), 0.2), 1e-3));
}

std::string RefusalOf(const std::function<std::array<double, 3>(double)> &functions,
                      const std::string &options = "") {
  return ErrorOf([&] {
    Experiment run(ThreeWellsStart(), options);
    const auto basis = [](PetscReal t, PetscInt, PetscReal *values, void *context) -> PetscErrorCode {
      std::copy_n((*static_cast<std::decay_t<decltype(functions)> *>(context))(t).begin(), 3, values);
      return PETSC_SUCCESS;
    };
    FFED_CALL(TSFFEDSetBasis(run.ts, basis, const_cast<std::decay_t<decltype(functions)> *>(&functions)));
    run.Declare(ThreeWells()).Steps(0.01);
  });
}

TEST(Fitting, UnfitBasisIsRefusedWithTheReason) {
  using std::array, std::cos, std::exp, std::sin;
  EXPECT_TRUE(Contains(RefusalOf([](double t) {
                         return array{sin(t), cos(t), sin(t + 1)};
                       }),
                       "linearly dependent"));
  EXPECT_TRUE(Contains(RefusalOf([](double t) { return array{1.0, t, 0.0}; }), "linearly dependent"));
  EXPECT_TRUE(Contains(RefusalOf([](double t) { return array{1.0, t, t * t * t}; }), "Wronskian"));
  EXPECT_TRUE(Contains(RefusalOf([](double t) { return array{1.0, t, std::log(t)}; }), "smooth"));
  const auto no_constant = [](double t) { return array{exp(t), exp(-t), exp(2 * t)}; };
  const auto not_closed = [](double t) { return array{1.0, t, exp(t * t)}; };
  EXPECT_TRUE(Contains(RefusalOf(no_constant), "does not hold the constants"));
  EXPECT_TRUE(Contains(RefusalOf(not_closed), "not closed under differentiation"));
  EXPECT_EQ(RefusalOf(no_constant, "-ts_ffed_method ffed"), "");
  EXPECT_EQ(RefusalOf(not_closed, "-ts_ffed_method ffed"), "");
}

}  // namespace
}  // namespace ffed::test::fitting_test
