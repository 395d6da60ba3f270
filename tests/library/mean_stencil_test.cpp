// The transform model on programs that declare nothing.
#include "support/fields.hpp"

namespace ffed::test::mean_stencil_test {
namespace {

constexpr Wall kP = Wall::kPeriodic;
constexpr Wall kN = Wall::kNoFlux;
constexpr Wall kD = Wall::kDirichlet;
const std::string kTransforms = " -ts_ffed_linear_model transform ";

class MeanStencil : public testing::Test {
  void SetUp() override {
    if (!FFED_HAVE_FFTW) GTEST_SKIP();
  }
};

double IterationsPerStep(const Experiment &run) {
  return static_cast<double>(run.NonlinearIterations()) /
         static_cast<double>(run.StepCount() + run.Rejections());
}

void ExpectQuickOnTransforms(const Experiment &run, double most_iterations = 10) {
  EXPECT_EQ(StepsOn(run, "transform"), run.StepCount());
  EXPECT_LT(IterationsPerStep(run), most_iterations);
  EXPECT_EQ(Fetch(TSGetKSPIterations, run.ts.Get()), 0);
}

TEST_F(MeanStencil, ServesEveryKindOfGridAndLayout) {
  struct Shape {
    std::vector<PetscInt> sizes;
    std::vector<Wall> walls;
    std::string transforms;
  };
  for (const Shape &shape : std::vector<Shape>{{{23}, {kP}, "(Fourier)"},
                                               {{24}, {kD}, "(sine)"},
                                               {{11, 10}, {kN, kN}, "(cosine, cosine)"},
                                               {{9, 12}, {kP, kD}, "(Fourier, sine)"},
                                               {{12, 3}, {kN, kP}, "(cosine, Fourier)"},
                                               {{8, 3, 8}, {kD, kP, kN}, "(sine, Fourier, cosine)"}}) {
    for (const PetscInt ranks_along_x : {0, RankCount(PETSC_COMM_WORLD)}) {
      SCOPED_TRACE(shape.transforms);
      const Grid grid(shape.sizes, shape.walls, ranks_along_x);
      const Calculus calculus(grid);
      const Rhs f = PhaseField::DoubleWell(calculus).Velocity();
      const Matrix peer = ExplicitSolution(f, grid.Noise(0.8), 1, grid.dm);
      Experiment run(grid.dm, grid.Noise(0.8), kTransforms + Tolerance(1e-6));
      EXPECT_TRUE(Near(run.SetRhs(f).Solve(1), peer, 1e-5));
      ExpectQuickOnTransforms(run);
      EXPECT_TRUE(Contains(run.View(), shape.transforms));
    }
  }
}

// An interface relaxes on a fixed domain, while the stiffness grows 4096-fold.
TEST_F(MeanStencil, IterationsStayLevelUnderRefinement) {
  std::vector<double> iterations;
  for (const PetscInt cells : {32, 256}) {
    const Grid grid({cells}, {kN});
    const double spacing = 32.0 / static_cast<double>(cells);
    const Calculus calculus(grid, spacing);
    const Matrix start = Map(calculus.Coordinate(0),
                             [&](double i) { return 0.3 * std::cos(kPi * 5 * (i + 0.5) * spacing / 32); });
    Experiment run(grid.dm, start, kTransforms + Tolerance(1e-5));
    run.SetRhs(PhaseField::DoubleWell(calculus, true).Velocity()).Solve(30);
    ExpectQuickOnTransforms(run);
    iterations.push_back(IterationsPerStep(run));
  }
  EXPECT_LT(iterations[1], 1.2 * iterations[0]);
}

TEST_F(MeanStencil, IsChosenWhereverTheDmIsAndNeverCallsTheJacobian) {
  const Grid grid({32, 32}, {kP, kN});
  const Calculus calculus(grid);
  const Rhs f = PhaseField::DoubleWell(calculus).Velocity();
  const Matrix start = grid.Noise(0.5);
  const Matrix peer = ExplicitSolution(f, start, 0.2, grid.dm);
  for (const std::string carrier : {"TS", "vector", "matrix"}) {
    Experiment run(grid.dm, start, Tolerance(1e-5));
    OwnedMat jacobian;
    FFED_CALL(DMCreateMatrix(grid.dm, jacobian.Out()));
    if (carrier != "matrix") FFED_CALL(MatSetDM(jacobian, nullptr));
    if (carrier != "vector") {
      const auto local = static_cast<PetscInt>(LocalSize(run.y));
      FFED_CALL(VecCreateMPI(PETSC_COMM_WORLD, local, PETSC_DETERMINE, run.y.Out()));
      Scatter(start, run.y);
    }
    if (carrier != "TS") {
      FFED_CALL(TSCreate(PETSC_COMM_WORLD, run.ts.Out()));
      FFED_CALL(TSSetType(run.ts, TSFFED));
      FFED_CALL(TSSetExactFinalTime(run.ts, TS_EXACTFINALTIME_MATCHSTEP));
    }
    const auto refuse = [](TS, double, Vec, Mat, Mat, void *) -> PetscErrorCode { return PETSC_ERR_PLIB; };
    FFED_CALL(TSSetRHSJacobian(run.ts, jacobian, jacobian, refuse, nullptr));
    EXPECT_TRUE(Near(run.SetRhs(f).Solve(0.2), peer, 1e-4)) << carrier;
    ExpectQuickOnTransforms(run);
    EXPECT_TRUE(Fetch(TSFFEDGetFFTActive, run.ts.Get()));
  }
}

// Cahn-Hilliard for (c, mu), from a mu that is wrong.
TEST_F(MeanStencil, ServesTheMixedForm) {
  const Grid grid({10, 9}, {kP, kN});
  const Calculus calculus(grid);
  const auto dm = calculus.WithFields(2);
  const Matrix start = grid.Noise(0.7);
  for (const bool varying : {false, true}) {
    const PhaseField model = PhaseField::DoubleWell(calculus, varying);
    const Matrix peer = ExplicitSolution(model.Velocity(), start, 3, grid.dm);
    for (const Index c_field : {0, 1}) {
      const auto state = [&](const Matrix &c, const Matrix &mu) {
        return c_field == 0 ? Interleaved({c, mu}) : Interleaved({mu, c});
      };
      Experiment run(dm, state(start, 0.0 * start), kTransforms + Tolerance(1e-6));
      run.SetImplicit([&](double, const Matrix &y, const Matrix &ydot) {
        const Matrix c = FieldOf(y, c_field, 2);
        const Matrix mu = FieldOf(y, 1 - c_field, 2);
        return state(FieldOf(ydot, c_field, 2) - model.Flow(c, mu), mu - model.Potential(c));
      });
      std::vector<double> energies;
      run.Monitor([&](double, const Matrix &y) { energies.push_back(model.Energy(FieldOf(y, c_field, 2))); });
      const Matrix y = run.Solve(3);
      EXPECT_TRUE(Near(y, state(peer, model.Potential(peer)), 2e-5)) << varying;
      EXPECT_NEAR(Mean(FieldOf(y, c_field, 2)), Mean(start), 1e-14);
      EXPECT_TRUE(std::is_sorted(energies.rbegin(), energies.rend()));
      ExpectQuickOnTransforms(run);
    }
  }
}

// A sixth-order equation as three of second order, whose two constraints depend on each other.
TEST_F(MeanStencil, ServesSeveralConstraints) {
  const Grid grid({24}, {kP});
  const Calculus calculus(grid);
  const auto cube = [](const Matrix &u) { return Map(u, [](double x) { return x * x * x; }); };
  const auto potential = [&](const Matrix &u, const Matrix &w) {
    return cube(u) + 0.5 * u + 2.0 * w + calculus.Laplace(w);
  };
  const Matrix start = grid.Noise(0.5);
  const Matrix peer = ExplicitSolution(
      [&](double, const Matrix &u) { return calculus.Laplace(potential(u, calculus.Laplace(u))); }, start, 2,
      grid.dm);
  Experiment run(calculus.WithFields(3), Interleaved({start, start, start}), kTransforms + Tolerance(1e-6));
  run.SetImplicit([&](double, const Matrix &y, const Matrix &ydot) {
    const Matrix u = FieldOf(y, 0, 3);
    const Matrix mu = FieldOf(y, 1, 3);
    const Matrix w = FieldOf(y, 2, 3);
    return Interleaved(
        {FieldOf(ydot, 0, 3) - calculus.Laplace(mu), mu - potential(u, w), 3.0 * (w - calculus.Laplace(u))});
  });
  EXPECT_TRUE(Near(FieldOf(run.Solve(2), 0, 3), peer, 1e-5));
  ExpectQuickOnTransforms(run);
}

// A conserved field and an order parameter, coupled through the energy c^2 eta^2 / 2, with a lumped mass.
TEST_F(MeanStencil, ServesCoupledFieldsInAnyUnits) {
  const Grid grid({10, 9}, {kN, kP});
  const Calculus calculus(grid);
  const auto dm = calculus.WithFields(2);
  const PhaseField well = PhaseField::DoubleWell(calculus);
  const Rhs f = [&](double, const Matrix &y) {
    const Matrix c = FieldOf(y, 0, 2);
    const Matrix eta = FieldOf(y, 1, 2);
    const Matrix product = Times(c, eta);
    return Interleaved({calculus.Laplace(well.Potential(c) + Times(product, eta)),
                        -2.0 * (well.Potential(eta) + Times(product, c))});
  };
  const Matrix start =
      Interleaved({grid.Noise(0.7), Map(grid.Noise(9), [](double x) { return std::sin(x); })});
  const Matrix peer = ExplicitSolution(f, start, 2, dm);
  for (const auto &[mass, unit] :
       std::vector<std::pair<double, double>>{{1, 1}, {-1e-30, 1e25}, {1e30, 1e-25}}) {
    Experiment run(dm, unit * start, kTransforms + "-ts_rtol 0");
    FFED_CALL(TSSetTolerances(run.ts, 1e-6 * unit, nullptr, 0, nullptr));
    run.SetImplicit([&, mass = mass, unit = unit](double t, const Matrix &y, const Matrix &ydot) {
      return mass * (ydot - unit * f(t, 1 / unit * y));
    });
    const Matrix y = 1 / unit * run.Solve(2);
    EXPECT_TRUE(Near(y, peer, 1e-5)) << mass;
    EXPECT_NEAR(Mean(FieldOf(y - start, 0, 2)), 0, 1e-14);
    ExpectQuickOnTransforms(run);
  }
}

// Finite elements on a uniform grid: a consistent mass matrix, and a diffusivity that varies in space.
TEST_F(MeanStencil, ServesAMassMatrixAndVariableCoefficients) {
  const Grid grid({30}, {kN});
  const Calculus calculus(grid);
  const Matrix diffusivity = Map(calculus.Coordinate(0), [](double x) { return 20 + 12 * std::sin(x / 3); });
  const Matrix identity = Matrix::Identity(30);
  const Matrix mass = identity - 1.0 / 6 * Laplacian(30);
  Matrix stiffness(30, 0);
  for (Index j = 0; j < 30; ++j)
    stiffness = stiffness.Beside(-1.0 * calculus.Diffuse(diffusivity, identity.Block(0, j, 30, 1)));
  const Matrix exact = Relax(stiffness, mass, 1, grid.Noise(1));
  const Implicit residual = [&](double, const Matrix &y, const Matrix &ydot) {
    return mass * ydot + stiffness * y;
  };

  Experiment adaptive(grid.dm, grid.Noise(1), kTransforms + Tolerance(1e-7));
  EXPECT_TRUE(Near(adaptive.SetImplicit(residual).Solve(1), exact, 1e-6));
  ExpectQuickOnTransforms(adaptive, 12);

  // At fixed steps a linear problem stays exact.
  Experiment fixed(grid.dm, grid.Noise(1), kTransforms);
  fixed.SetImplicit(residual, [&](double, const Matrix &, double shift) { return shift * mass + stiffness; });
  EXPECT_TRUE(Near(fixed.Steps(1), exact, 1e-11));
  EXPECT_EQ(StepsOn(fixed, "transform"), 1);
}

// The outermost points hold boundary values, by an algebraic row or by their rate of change. The solution
// is exp(-t) times a discrete eigenvector, plus t.
TEST_F(MeanStencil, ServesRowsThatHoldBoundaryValues) {
  constexpr PetscInt kPoints = 41;
  const Grid grid({kPoints, 4}, {kN, kP});
  const Calculus calculus(grid);
  const Matrix x = calculus.Coordinate(0);
  const Matrix inside = Map(x, [](double i) { return i > 0 && i < kPoints - 1 ? 1.0 : 0.0; });
  const Matrix ones = Map(x, [](double) { return 1.0; });
  const Matrix mode = Map(x, [](double i) { return std::sin(kPi * i / (kPoints - 1)); });
  const double diffusivity = 1 / (2 - 2 * std::cos(kPi / (kPoints - 1)));
  for (const bool algebraic : {false, true}) {
    Experiment run(grid.dm, mode, kTransforms + Tolerance(1e-7));
    run.SetImplicit([&](double t, const Matrix &y, const Matrix &ydot) {
      return Times(inside, ydot - diffusivity * calculus.Laplace(y) - ones) +
             Times(ones - inside, algebraic ? y - t * ones : ydot - ones);
    });
    EXPECT_TRUE(Near(run.Solve(2), std::exp(-2) * mode + 2.0 * ones, 1e-6)) << algebraic;
    ExpectQuickOnTransforms(run, 14);
    EXPECT_TRUE(Contains(run.View(), "(sine, Fourier)"));
  }
}

}  // namespace
}  // namespace ffed::test::mean_stencil_test
