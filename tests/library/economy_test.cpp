// The work of a step where functions and solves are dear, in counts.
#include <petsc/private/kspimpl.h>
#include <petsc/private/tsimpl.h>

#include "support/problems.hpp"

namespace ffed::test::economy_test {
namespace {

// Allen-Cahn with a consistent mass matrix, which rules out every model but the KSP's.
constexpr Index kSize = 24;
const Matrix kStiffness = 30.0 * Laplacian(kSize);
const Matrix kMass = Matrix::Identity(kSize) - 1.0 / 6 * Laplacian(kSize);
const Matrix kStart = Matrix::Generate(
    kSize, 1, [](Index i, Index) { return 0.3 + 2 * std::cos(0.26 * static_cast<double>(i)); });

class Elements : public Experiment {
 public:
  Elements(const std::string &options, double well) : Experiment(kStart, options) {
    SetImplicit(
        [well](double, const Matrix &u, const Matrix &ydot) {
          return kMass * ydot + kStiffness * u + Map(u, [&](double x) { return well * (x * x * x - x); });
        },
        [this, well](double, const Matrix &u, double shift) {
          ++jacobians;
          return shift * kMass + kStiffness +
                 Diagonal(Map(u, [&](double x) { return well * (3 * x * x - 1); }));
        });
    jacobians = 0;
  }

  // The number that follows the label in -ts_view.
  long Viewed(const std::string &label) const {
    const std::string view = View();
    return std::stol(view.substr(view.find(label) + label.size()));
  }

  long jacobians = 0;
};

Matrix Exact(double end) {
  Gradient system;
  system.a = kStiffness;
  system.mass = kMass;
  system.well = 8;
  return Reference(system, kStart, end, 600);
}

TEST(Economy, ConstantMassMatrixIsFoundOnce) {
  Elements run(Tolerance(1e-6), 8);
  EXPECT_TRUE(Near(run.Solve(1), Exact(1), 1e-5));
  EXPECT_GT(run.Viewed("linearised "), 5);
  EXPECT_LE(run.jacobians, run.Viewed("linearised ") + 2);
}

// GMRES would take two applications of the factors for each solve, and the MFN several solves an iteration.
TEST(Economy, FactorisationIsAppliedOnceForEachSolve) {
  Elements run(Tolerance(1e-6) + Stages(3) + "-pc_type redundant", 8);
  EXPECT_TRUE(Near(run.Solve(1), Exact(1), 1e-5));
  Elements watched(Tolerance(1e-6) + Stages(3) + "-pc_type redundant -ts_ffed_mfn_type sinvert", 8);
  watched.Solve(1);
  EXPECT_LT(Fetch(TSGetKSPIterations, run.ts.Get()), Fetch(TSGetKSPIterations, watched.ts.Get()));
  EXPECT_EQ(KspOf(run.ts)->its, 0);
}

TEST(Economy, LinearProblemStaysExactWithAdaptiveSteps) {
  Elements run(Tolerance(1e-8) + "-pc_type redundant", 0);
  EXPECT_TRUE(Near(run.Solve(5), Relax(kStiffness, kMass, 5, kStart), 1e-8));
  // From 0.01, the steps grow as fast as they are let.
  EXPECT_LE(run.StepCount(), 6);
}

// The chemical potential errs far more than c, but passes nothing on to the next step.
TEST(Economy, AlgebraicErrorsAreNotTakenToAddUp) {
  const Matrix laplacian = Laplacian(kSize);
  const Matrix start = Map(kStart, [](double x) { return 0.2 * x; });
  Gradient system;
  system.a = laplacian;
  system.mobility = laplacian;
  system.well = 1;
  const auto potential = [&](const Matrix &c) {
    return laplacian * c + Map(c, [](double x) { return x * x * x - x; });
  };
  const std::string options = Tolerance(1e-3) + Stages(3);
  Experiment primal(start, options);
  primal.SetRhs([&](double, const Matrix &c) { return -1.0 * (laplacian * potential(c)); }).Solve(40);
  Experiment mixed(start.Above(potential(start)), options);
  mixed.SetImplicit([&](double, const Matrix &y, const Matrix &ydot) {
    const Matrix mu = y.Block(kSize, 0, kSize, 1);
    return (ydot.Top(kSize) + laplacian * mu).Above(mu - potential(y.Top(kSize)));
  });
  const Matrix c = Reference(system, start, 40, 800);
  EXPECT_TRUE(Near(mixed.Solve(40), c.Above(potential(c)), 1e-3));
  EXPECT_LE(mixed.StepCount(), primal.StepCount() + 1);
}

TEST(Economy, TightToleranceRaisesTheStagesUnlessTheyAreSet) {
  Elements chosen(Tolerance(1e-10), 8);
  EXPECT_TRUE(Near(chosen.Solve(1), Exact(1), 1e-9));
  EXPECT_TRUE(Contains(chosen.View(), " with 5"));
  for (const std::string fixing : {"-ts_ffed_stages 3", "-ts_ffed_quadrature_points 6"}) {
    Elements fixed(Tolerance(1e-10) + fixing, 8);
    fixed.Solve(1);
    EXPECT_GT(fixed.StepCount(), 2 * chosen.StepCount()) << fixing;
  }
}

TEST(Economy, FixedStepsKeepThreeStages) {
  Elements by_default("", 8);
  const Matrix y = by_default.Steps(0.01, 8);
  EXPECT_TRUE(Near(Elements(Stages(3), 8).Steps(0.01, 8), y, 0));
}

TEST(Economy, PetscsSnesTypesFollowAChangeOfStages) {
  for (const std::string type : {"qn", "newtonls", "anderson"}) {
    Elements run(Tolerance(1e-7) + "-snes_type " + type, 8);
    run.Solve(0.1);
    FFED_CALL(TSFFEDSetStages(run.ts, 4));
    EXPECT_TRUE(Near(run.Solve(0.2), Exact(0.2), 1e-6)) << type;
  }
}

TEST(Economy, OpenChoiceOfStagesSurvivesABinaryView) {
  if (PETSC_VERSION_GE(3, 25, 0)) GTEST_SKIP();
  const TemporaryFile file;
  Elements stored("", 8);
  OwnedViewer viewer;
  FFED_CALL(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file.path.c_str(), FILE_MODE_WRITE, viewer.Out()));
  FFED_CALL(stored.ts.Get()->ops->view(stored.ts, viewer));
  FFED_CALL(TSAdaptView(Fetch(TSGetAdapt, stored.ts.Get()), viewer));
  viewer.Reset();
  Elements loaded(Tolerance(1e-10), 8);
  FFED_CALL(TSFFEDSetStages(loaded.ts, 2));
  FFED_CALL(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file.path.c_str(), FILE_MODE_READ, viewer.Out()));
  FFED_CALL(loaded.ts.Get()->ops->load(loaded.ts, viewer));
  loaded.Solve(0.2);
  EXPECT_TRUE(Contains(loaded.View(), " with 4"));
}

}  // namespace
}  // namespace ffed::test::economy_test
