// Single steps against a dense implementation, which computes EFFED by variation of constants.
#include "support/problems.hpp"

namespace ffed::test::reference_test {
namespace {

struct Case {
  std::string method;
  int r;
  Matrix y1;
};

const std::vector<Case> kConstantMass{
    {"effed", 1, Column({0.2985044674924652, 0.2811578111639196, 0.28803882618573884})},
    {"ffed", 1, Column({-0.2306395065226169, 0.8105107070978238, 0.17300494421318502})},
    {"effed", 2, Column({0.2997511716681356, 0.31237378194058885, 0.30859865249581775})},
    {"ffed", 2, Column({0.620388121188862, -0.11102958245469663, 0.48926313993782944})},
    {"effed", 3, Column({0.31993644314578207, 0.3090537128838927, 0.3178224397318803})},
    {"ffed", 3, Column({0.12733341502546391, 0.6035324152078473, 0.15556884068494597})},
    {"effed", 4, Column({0.31809855621340505, 0.3214314695571821, 0.3174498415931457})},
    {"ffed", 4, Column({0.4303953664580472, 0.13682407756887727, 0.42536097473460455})}};

const std::vector<Case> kMetric{
    {"effed", 1, Column({0.35138436210991775, 0.37036693043365654, 0.384468559219203})},
    {"ffed", 1, Column({-0.15119301543151542, 0.8076391464243903, 0.1710662819637276})},
    {"effed", 2, Column({0.4099147761541796, 0.3918181448859239, 0.3853332459936534})},
    {"ffed", 2, Column({0.6106682215648254, -0.0029316755286882823, 0.56290135869331})},
    {"effed", 3, Column({0.401763798062083, 0.40344071097180434, 0.4060719214698685})},
    {"ffed", 3, Column({0.26741999715099884, 0.6139314924695974, 0.25772838134179077})}};

Matrix StepOf(const Gradient &system, const std::string &options) {
  return Experiment(ThreeWellsStart(), options).Declare(system).Steps(0.5);
}

std::string OptionsOf(const Case &c) { return "-ts_ffed_method " + c.method + Stages(c.r); }

TEST(Reference, ConstantMassWithEveryMatrixFunctionSolver) {
  for (const Case &c : kConstantMass) {
    for (const std::string &type : kMfnTypes) {
      EXPECT_TRUE(Near(StepOf(ThreeWells(), OptionsOf(c) + "-ts_ffed_mfn_type " + type), c.y1, 1e-11))
          << OptionsOf(c) << type;
    }
  }
}

TEST(Reference, ConstantMassHoweverItIsDeclared) {
  for (const auto style :
       {Gradient::Style::kPointwise, Gradient::Style::kWithHessian, Gradient::Style::kGradientOnly}) {
    for (const bool shells : {false, true}) {
      Gradient system = ThreeWells();
      system.style = style;
      system.shells = shells;
      for (const Case &c : kConstantMass)
        EXPECT_TRUE(Near(StepOf(system, OptionsOf(c)), c.y1, 1e-11)) << OptionsOf(c) << shells;
    }
  }
}

TEST(Reference, ConstantMassWithPetscNonlinearSolvers) {
  for (const std::string type : {"newtonls", "anderson", "ngmres", "qn", "nrichardson", "ksponly"}) {
    EXPECT_TRUE(Near(StepOf(ThreeWells(), OptionsOf(kConstantMass[4]) + "-snes_type " + type),
                     kConstantMass[4].y1, 1e-11))
        << type;
  }
}

TEST(Reference, StateDependentMetric) {
  for (const Case &c : kMetric)
    EXPECT_TRUE(Near(StepOf(ThreeWellsWithMetric(), OptionsOf(c)), c.y1, 1e-11)) << OptionsOf(c);
}

TEST(Reference, StateDependentMetricAsAShell) {
  for (const Case &c : kMetric) {
    Experiment run(ThreeWellsStart(), OptionsOf(c));
    Matrix current;
    const OwnedMat shell =
        MakeShell(run.y, [&](Vec v, Vec product) { Scatter(current * Gather(v), product); });
    const auto fill = [](TS, Vec y, Mat, void *out) {
      return Guard([&] { *static_cast<Matrix *>(out) = ThreeWellsWithMetric().metric(Gather(y)); });
    };
    FFED_CALL(TSFFEDSetMetric(run.Declare(ThreeWells()).ts, shell, fill, &current));
    EXPECT_TRUE(Near(run.Steps(0.5), c.y1, 1e-11)) << OptionsOf(c);
  }
}

TEST(Reference, NodalForm) {
  for (const std::string &type : kMfnTypes) {
    const std::string options = "-ts_ffed_form nodal -ts_ffed_stages 2 -ts_ffed_mfn_type " + type;
    EXPECT_TRUE(Near(StepOf(ThreeWells(), options + " -ts_ffed_nodes 0.5,1"),
                     Column({0.30504674945188237, 0.31236404594068895, 0.3099041097029792}), 1e-11))
        << type;
    EXPECT_TRUE(Near(StepOf(ThreeWells(), options),
                     Column({0.2962682590531235, 0.29853610684384563, 0.3037653153583707}), 1e-11))
        << type;
  }
}

TEST(Reference, NodalFfedIsTheGalerkinFormForAConstantMetric) {
  Gradient system = ThreeWells();
  system.metric = [mass = std::exchange(system.mass, {})](const Matrix &) { return mass; };
  const Case &c = kConstantMass[3];
  EXPECT_TRUE(Near(StepOf(system, OptionsOf(c) + "-ts_ffed_form nodal"), c.y1, 1e-11));
  EXPECT_TRUE(Near(StepOf(ThreeWells(), OptionsOf(c) + "-ts_ffed_form nodal"), c.y1, 1e-11));
}

Gradient DeepWell() {
  Gradient system;
  system.a = Rows({{2}});
  system.well = 10;
  return system;
}

// The equations of this step have several roots, so its first solve starts near the one that is meant.
class DeepWellStep : public Experiment {
 public:
  DeepWellStep(const std::string &options, Matrix guess)
      : Experiment(Column({0.5}), Stages(2) + options), guess_(std::move(guess)) {
    SNES snes = nullptr;
    FFED_CALL(TSFFEDGetSNES(Declare(DeepWell()).ts, &snes));
    const auto start = [](SNES, Vec d, void *stored) {
      return Guard([&] {
        const Matrix values = std::exchange(*static_cast<Matrix *>(stored), {});
        if (values.Rows() > 0) Scatter(values, d);
      });
    };
    FFED_CALL(SNESSetComputeInitialGuess(snes, start, &guess_));
  }

 private:
  Matrix guess_;
};

TEST(Reference, NodalFormCanRaiseTheEnergyAndTheGalerkinFormDoesNot) {
  const Matrix nodal =
      DeepWellStep("-ts_ffed_form nodal -ts_ffed_energy_guard 0", Column({0.05, 1.8})).Steps(5);
  EXPECT_NEAR(nodal(0), 0.057506958251843585, 1e-11);
  EXPECT_NEAR(DeepWell().Energy(nodal), 2.486799140463829, 1e-10);
  const Matrix galerkin = DeepWellStep("-ts_ffed_energy_guard 0", Column({0.15, -1})).Steps(5);
  EXPECT_NEAR(galerkin(0), 0.6546778260128278, 1e-11);
  EXPECT_LT(DeepWell().Energy(galerkin), DeepWell().Energy(Column({0.5})));
}

TEST(Reference, GuardRejectsTheNodalStepThatRaisesTheEnergy) {
  DeepWellStep run("-ts_ffed_form nodal -ts_adapt_type none -ts_dt 5 -ts_max_steps 1", Column({0.05, 1.8}));
  const Matrix y = run.Solve(5);
  PetscInt count = 0;
  FFED_CALL(TSFFEDGetEnergyGuardCount(run.ts, &count));
  EXPECT_GE(count, 1);
  EXPECT_LT(DeepWell().Energy(y), DeepWell().Energy(Column({0.5})));
  EXPECT_TRUE(Contains(run.View(), "fired " + std::to_string(count) + " times"));
}

}  // namespace
}  // namespace ffed::test::reference_test
