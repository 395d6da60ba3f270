#include "support/problems.hpp"

namespace ffed::test::bad_input_test {
namespace {

std::string ErrorWith(const std::string &options, const Gradient &system = ThreeWells()) {
  return ErrorOf([&] { Experiment(ThreeWellsStart(), options).Declare(system).Solve(0.1); });
}

TEST(BadInput, OptionsAreRefusedByNameAndValue) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"-ts_ffed_stages 9", "-ts_ffed_stages must be from 1 to 8, not 9"},
      {"-ts_ffed_stages 0", "not 0"},
      {"-ts_ffed_quadrature_points 2", "-ts_ffed_quadrature_points 2 is fewer than the 3 stages"},
      {"-ts_ffed_quadrature_points 500", "not 500"},
      {"-ts_ffed_method fast", "fast"},
      {"-ts_ffed_form modal", "modal"},
      {"-ts_ffed_nodes 0.2,0.5,1", "needs -ts_ffed_form nodal"},
      {"-ts_ffed_form nodal -ts_ffed_nodes 0.5,1", "has 2 nodes, but there are 3 stages"},
      {"-ts_ffed_form nodal -ts_ffed_nodes 0.5,0.5,1", "node 2 is 0.5"},
      {"-ts_ffed_form nodal -ts_ffed_nodes 0.5,0.7,1.5", "node 3 is 1.5"},
      {"-ts_ffed_space trigonometric", "needs -ts_ffed_frequency"},
      {"-ts_ffed_frequency -2", "not -2"},
      {"-ts_ffed_space trigonometric -ts_ffed_frequency 1 -ts_ffed_stages 2", "does not hold the constants"},
      {"-ts_ffed_space exponential -ts_ffed_rate 1 -ts_ffed_stages 1", "does not hold the constants"},
      {"-ts_ffed_space user", "needs TSFFEDSetBasis"},
      {"-ts_ffed_shift -0.5", "not -0.5"},
      {"-ts_ffed_mfn_type expokit", "expokit"},
      {"-ts_dt -0.1", "not -0.1"},
      {"-snes_type vinewtonrsls", "variable bounds"},
      {"-ts_adjoint_solve", "adjoint"}};
  for (const auto &[options, message] : cases) EXPECT_TRUE(Contains(ErrorWith(options), message)) << options;
}

TEST(BadInput, MismatchedSizesAreNamed) {
  for (Matrix Gradient::*member : {&Gradient::a, &Gradient::mass, &Gradient::mobility}) {
    Gradient system = ThreeWells();
    system.*member = Matrix::Identity(5);
    EXPECT_TRUE(Contains(ErrorWith("", system), "is 5 x 5, but the state has 3 entries"));
  }
}

TEST(BadInput, MismatchedLayoutIsRefusedOnAllRanks) {
  if (RankCount(PETSC_COMM_WORLD) == 1) GTEST_SKIP();
  Experiment run(ThreeWellsStart(), "");
  const PetscInt rows = PetscGlobalRank == 0 ? 3 : 0;
  OwnedMat a;
  FFED_CALL(MatCreateAIJ(PETSC_COMM_WORLD, rows, rows, 3, 3, 3, nullptr, 0, nullptr, a.Out()));
  Fill(a, Laplacian(3));
  FFED_CALL(TSFFEDSetGradientSystem(run.ts, a, nullptr, nullptr, nullptr));
  EXPECT_TRUE(Contains(ErrorOf([&] { run.Solve(1); }), "split over the ranks differently"));
}

TEST(BadInput, RefusedValueLeavesTheTsUsable) {
  Experiment run(ThreeWellsStart(), Tolerance(1e-8));
  EXPECT_NE(ErrorOf([&] { FFED_CALL(TSFFEDSetStages(run.ts, 11)); }), "");
  EXPECT_TRUE(Contains(ErrorOf([&] { FFED_CALL(TSFFEDSetEnergyScale(run.ts, -1)); }), "not -1"));
  EXPECT_TRUE(Near(run.Declare(ThreeWells()).Solve(1), Reference(ThreeWells(), ThreeWellsStart(), 1), 1e-7));
}

std::string ErrorAfter(const std::string &options, const std::function<void(Experiment &)> &prepare) {
  return ErrorOf([&] {
    Experiment run(ThreeWellsStart(), options);
    prepare(run.SetRhs([](double, const Matrix &y) { return -1.0 * y; }));
    run.Solve(0.1);
  });
}

TEST(BadInput, UnsupportedFeaturesAreRefusedByName) {
  EXPECT_TRUE(Contains(ErrorAfter("",
                                  [](Experiment &run) {
                                    FFED_CALL(
                                        TSVISetVariableBounds(run.ts, Duplicate(run.y), Duplicate(run.y)));
                                  }),
                       "variable bounds"));
  Vec sensitivity = nullptr;
  EXPECT_TRUE(Contains(ErrorAfter("",
                                  [&](Experiment &run) {
                                    sensitivity = run.y;
                                    FFED_CALL(TSSetCostGradients(run.ts, 1, &sensitivity, nullptr));
                                  }),
                       "adjoint"));
  EXPECT_TRUE(Contains(ErrorAfter("-ts_ffed_monitor_energy", [](Experiment &) {}), "No energy is known"));
  EXPECT_TRUE(Contains(
      ErrorAfter("",
                 [](Experiment &run) { FFED_CALL(TSFFEDSetMobility(run.ts, run.MakeMatrix(Laplacian(3)))); }),
      "TSFFEDSetGradientSystem() was not called"));
}

TEST(BadInput, GradientTestPassesARightDeclarationEvenAtASteadyState) {
  for (const auto style :
       {Gradient::Style::kPointwise, Gradient::Style::kWithHessian, Gradient::Style::kGradientOnly}) {
    Gradient system = ThreeWells();
    system.style = style;
    for (const Matrix &start : {ThreeWellsStart(), Column({0, 0, 0}), Column({1, 1, 1})}) {
      EXPECT_EQ(ErrorOf([&] { Experiment(start, "-ts_ffed_test_gradient").Declare(system).Solve(0.1); }), "");
    }
  }
}

TEST(BadInput, GradientTestNamesTheWrongPart) {
  Gradient lopsided = ThreeWells();
  lopsided.a(0, 1) *= 1.001;
  EXPECT_TRUE(Contains(ErrorWith("-ts_ffed_test_gradient", lopsided), "A is not symmetric"));

  for (PetscInt wrong : {1, 2}) {
    const auto quartic = [](PetscInt derivative, PetscInt, PetscInt count, const double *y, double *result,
                            void *context) -> PetscErrorCode {
      const double factor = derivative == *static_cast<PetscInt *>(context) ? 1.01 : 1;
      for (PetscInt k = 0; k < count; ++k)
        result[k] = factor * std::array{1.0, 4.0, 12.0}[derivative] * std::pow(y[k], 4 - derivative);
      return PETSC_SUCCESS;
    };
    const std::string message = ErrorAfter("-ts_ffed_test_gradient", [&](Experiment &run) {
      FFED_CALL(TSFFEDSetPointwiseGradientSystem(run.ts, nullptr, quartic, &wrong));
    });
    EXPECT_TRUE(
        Contains(message, wrong == 1 ? "gradient does not match the potential" : "Hessian does not match"));
  }
}

}  // namespace
}  // namespace ffed::test::bad_input_test
