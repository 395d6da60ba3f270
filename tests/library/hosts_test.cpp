#include "support/grid.hpp"

namespace ffed::test::hosts_test {
namespace {

// Stiff reaction and diffusion with a little advection, so that the Jacobian is not symmetric.
constexpr Index kSize = 12;
const Matrix kTransport =
    -300.0 * Laplacian(kSize, true) +
    Matrix::Generate(kSize, kSize, [](Index i, Index j) { return i == j + 1 ? 5.0 : 0.0; });
const Matrix kStart = Random(3).Entries(kSize);
const Matrix kIdentity = Matrix::Identity(kSize);

Matrix Reaction(double t, const Matrix &y) {
  return Map(y, [&](double x) { return 10 * std::cos(3 * t) - x * x * x; });
}
Matrix ReactionJacobian(double /*t*/, const Matrix &y) {
  return Diagonal(Map(y, [](double x) { return -3 * x * x; }));
}
Matrix Whole(double t, const Matrix &y) { return kTransport * y + Reaction(t, y); }
Matrix WholeJacobian(double t, const Matrix &y) { return kTransport + ReactionJacobian(t, y); }

const Matrix &Exact() {
  static const Matrix exact = Reference(Whole, kStart, 0, 1, 1000);
  return exact;
}

// The limit on the steps shows that the stiffness was dealt with: an explicit method needs 400.
void ExpectSolved(Experiment &run, const std::string &source) {
  FFED_CALL(TSSetTolerances(run.ts, 1e-6, nullptr, 0, nullptr));
  EXPECT_TRUE(Near(run.Solve(1), Exact(), 1e-5));
  EXPECT_LT(run.StepCount(), 60);
  EXPECT_TRUE(Contains(run.View(), "Jacobian: from " + source));
}

TEST(Hosts, RightHandSideWithAnExactJacobian) {
  Experiment run(kStart, "");
  ExpectSolved(run.SetRhs(Whole, WholeJacobian), "the program's matrix");
}

TEST(Hosts, ImplicitFunctionOfEitherSign) {
  for (const double sign : {1, -1}) {
    Experiment run(kStart, "");
    run.SetImplicit(
        [=](double t, const Matrix &y, const Matrix &ydot) { return sign * (ydot - Whole(t, y)); },
        [=](double t, const Matrix &y, double shift) {
          return sign * (shift * kIdentity - WholeJacobian(t, y));
        });
    ExpectSolved(run, "the program's matrix");
  }
}

TEST(Hosts, ImexSplitWithAndWithoutTheExplicitJacobian) {
  for (const Rhs &jacobian : {Rhs(ReactionJacobian), Rhs()}) {
    Experiment run(kStart, "");
    run.SetImplicit([](double, const Matrix &y, const Matrix &ydot) { return ydot - kTransport * y; },
                    [](double, const Matrix &, double shift) { return shift * kIdentity - kTransport; });
    ExpectSolved(run.SetRhs(Reaction, jacobian), "");
  }
}

TEST(Hosts, StiffPartThatIsInNoJacobianIsFound) {
  Experiment run(kStart, "");
  run.SetImplicit(
      [](double t, const Matrix &y, const Matrix &ydot) { return ydot - Reaction(t, y); },
      [](double t, const Matrix &y, double shift) { return shift * kIdentity - ReactionJacobian(t, y); });
  ExpectSolved(run.SetRhs([](double, const Matrix &y) { return kTransport * y; }), "differenced products");
}

TEST(Hosts, WrongJacobianIsReplacedByColouring) {
  const Matrix one_row = kIdentity + 1e9 * kIdentity.Block(0, 4, kSize, 1) * kIdentity.Row(4);
  for (const Matrix &factor :
       {-1.0 * kIdentity, 1e8 * kIdentity, 1e-3 * kIdentity, one_row, kNaN * kIdentity}) {
    Experiment run(kStart, "");
    run.SetRhs(Whole, [&](double t, const Matrix &y) { return factor * WholeJacobian(t, y); });
    ExpectSolved(run, "colouring");
  }
}

// Differences on the scale of the large component say nothing about the small one.
TEST(Hosts, ExactJacobianIsTrustedWhenComponentsDifferHugelyInScale) {
  Experiment run(Column({1e12, 1}), "-ts_rtol 1e-8 -ts_atol 1e-12");
  run.SetRhs(
      [](double, const Matrix &y) {
        return Column({-y(0), -std::pow(y(1), 3)});
      },
      [](double, const Matrix &y) {
        return Diagonal(Column({-1, -3 * y(1) * y(1)}));
      });
  EXPECT_NEAR(run.Solve(4)(1), 1.0 / 3, 1e-7);
  EXPECT_TRUE(Contains(run.View(), "from the program's matrix"));
}

TEST(Hosts, AbsentJacobianNeedsNoMatrix) {
  Experiment run(kStart, "");
  ExpectSolved(run.SetRhs(Whole), "colouring");
  SNES snes = nullptr;
  Mat matrix = nullptr;
  Mat preconditioning = nullptr;
  FFED_CALL(TSGetSNES(run.ts, &snes));
  FFED_CALL(SNESGetJacobian(snes, &matrix, &preconditioning, nullptr, nullptr));
  EXPECT_FALSE(matrix || preconditioning);
}

TEST(Hosts, AbsentJacobianOfALargeSystemIsDifferenced) {
  constexpr Index kUnknowns = 201;
  const Matrix start = Random(4).Entries(kUnknowns);
  const Matrix a = 300.0 * Laplacian(kUnknowns, true);
  Experiment run(start, Tolerance(1e-6));
  run.SetRhs([&](double, const Matrix &y) { return -1.0 * (a * y); });
  EXPECT_TRUE(Near(run.Solve(1), Relax(a, {}, 1, start), 1e-5));
  EXPECT_LT(run.StepCount(), 60);
  EXPECT_TRUE(Contains(run.View(), "Jacobian: from differenced products"));
}

TEST(Hosts, AbsentJacobianIsColouredOnAGrid) {
  for (const std::string options : {"", "-ts_fd_color", "-snes_fd_color"}) {
    const Grid grid({kSize}, {Wall::kNoFlux});
    Experiment run(grid.dm, kStart, options);
    ExpectSolved(run.SetRhs(Whole), "colouring");
  }
}

// Its pattern lacks the advection from afar, so colouring is wrong too.
TEST(Hosts, ApproximateJacobianStillPreconditions) {
  constexpr Index kLarge = 240;
  const Matrix diffusion = -1e4 * Laplacian(kLarge, true);
  const Matrix whole = diffusion + Matrix::Generate(kLarge, kLarge, [](Index i, Index j) {
                         return i == j ? -3e4 * (i == 0) : i == 0 && j == 9 ? 3e4 : 0;
                       });
  const Matrix start = Random(5).Entries(kLarge);
  const auto solve = [&](const Matrix &jacobian, PetscInt &iterations) {
    Experiment run(start, Tolerance(1e-6));
    run.SetRhs([&](double, const Matrix &y) { return whole * y; },
               [&](double, const Matrix &) { return jacobian; });
    Matrix y = run.Solve(0.05);
    iterations = Fetch(TSGetKSPIterations, run.ts.Get()) / run.NonlinearIterations();
    return y;
  };
  PetscInt exact = 0;
  PetscInt approximate = 0;
  EXPECT_TRUE(Near(solve(diffusion, approximate), solve(whole, exact), 1e-5));
  EXPECT_LT(approximate, 4 * exact);
}

TEST(Hosts, MatrixFreeOptions) {
  for (const std::string options : {"-snes_mf_operator", "-snes_mf", "-snes_mf_operator -pc_type jacobi"}) {
    Experiment run(kStart, options);
    ExpectSolved(run.SetRhs(Whole, WholeJacobian), "differenced products");
  }
}

TEST(Hosts, ShellJacobianWithAndWithoutAPreconditioningMatrix) {
  for (const bool preconditioned : {false, true}) {
    Experiment run(kStart, "");
    Matrix current;
    const OwnedMat shell =
        MakeShell(run.y, [&](Vec v, Vec product) { Scatter(current * Gather(v), product); });
    const auto jacobian = [](TS, double t, Vec y, Vec, double shift, Mat matrix, Mat preconditioning,
                             void *out) {
      return Guard([&] {
        *static_cast<Matrix *>(out) = shift * kIdentity - WholeJacobian(t, Gather(y));
        Fill(matrix, {});
        Fill(preconditioning, shift * kIdentity - kTransport);
      });
    };
    run.SetImplicit([](double t, const Matrix &y, const Matrix &ydot) { return ydot - Whole(t, y); });
    FFED_CALL(TSSetIJacobian(run.ts, shell, preconditioned ? run.MakeMatrix(kTransport).Get() : shell.Get(),
                             jacobian, &current));
    ExpectSolved(run, "the program's shell");
  }
}

TEST(Hosts, ConstantAndStateDependentMassMatrices) {
  const Field constant = [](const Matrix &) { return kIdentity - 0.15 * Laplacian(kSize); };
  const Field varying = [&](const Matrix &y) {
    return constant(y) + Diagonal(Map(y, [](double x) { return x * x; }));
  };
  for (const Field &mass : {constant, varying}) {
    for (const bool given : {true, false}) {
      Experiment run(kStart, "");
      const ImplicitJacobian jacobian = [&](double t, const Matrix &y, double shift) {
        return mass(y) * (shift * kIdentity - WholeJacobian(t, y));
      };
      run.SetImplicit(
          [&](double t, const Matrix &y, const Matrix &ydot) { return mass(y) * (ydot - Whole(t, y)); },
          given ? jacobian : nullptr);
      ExpectSolved(run, "");
    }
  }
}

TEST(Hosts, LinearProblemReusesItsOneJacobian) {
  Experiment run(kStart, Tolerance(1e-9) + "-ts_adapt_dt_max 0.02");
  const OwnedMat matrix = run.MakeMatrix(-30.0 * Laplacian(kSize));
  FFED_CALL(TSSetProblemType(run.ts, TS_LINEAR));
  FFED_CALL(TSSetRHSFunction(run.ts, nullptr, TSComputeRHSFunctionLinear, nullptr));
  FFED_CALL(TSSetRHSJacobian(run.ts, matrix, matrix, TSComputeRHSJacobianConstant, nullptr));
  EXPECT_TRUE(Near(run.Solve(1), Relax(30.0 * Laplacian(kSize), {}, 1, kStart), 1e-9));
  EXPECT_TRUE(Contains(run.View(), "linearised 1 times"));
}

TEST(Hosts, ConstantImplicitJacobian) {
  const Matrix mass = kIdentity - 0.15 * Laplacian(kSize);
  Experiment run(kStart, Tolerance(1e-9));
  const OwnedMat left = run.MakeMatrix(mass);
  const OwnedMat right = run.MakeMatrix(-30.0 * Laplacian(kSize));
  FFED_CALL(TSSetIFunction(run.ts, nullptr, TSComputeIFunctionLinear, nullptr));
  FFED_CALL(TSSetIJacobian(run.ts, left, left, TSComputeIJacobianConstant, nullptr));
  run.SetRhs([](double, const Matrix &y) { return -30.0 * Laplacian(kSize) * y; });
  EXPECT_TRUE(Near(run.Solve(1), Relax(30.0 * Laplacian(kSize), mass, 1, kStart), 1e-8));
}

// Cahn-Hilliard in (c, mu), interleaved, from mu = 0.
TEST(Hosts, MixedCahnHilliardFromAnInconsistentStart) {
  Gradient primal;
  primal.a = primal.mobility = Laplacian(6);
  primal.well = 1;
  const Matrix c0 = kStart.Top(6);
  const Matrix pick_c = Matrix::Generate(6, 12, [](Index i, Index j) { return j == 2 * i ? 1.0 : 0.0; });
  const Matrix pick_mu = Matrix(6, 1).Beside(pick_c.Block(0, 0, 6, 11));
  const auto chemical = [&](const Matrix &c) {
    return primal.a * c + Map(c, [](double x) { return x * x * x - x; });
  };
  const Implicit f = [&](double, const Matrix &y, const Matrix &ydot) {
    return pick_c.Transposed() * (pick_c * ydot + primal.a * pick_mu * y) +
           pick_mu.Transposed() * (pick_mu * y - chemical(pick_c * y));
  };
  const ImplicitJacobian jacobian = [&](double, const Matrix &y, double shift) {
    const Matrix hessian = primal.a + Diagonal(Map(pick_c * y, [](double x) { return 3 * x * x - 1; }));
    return pick_c.Transposed() * (shift * pick_c + primal.a * pick_mu) +
           pick_mu.Transposed() * (pick_mu - hessian * pick_c);
  };
  const Matrix exact = Reference(primal, c0, 3);
  for (const ImplicitJacobian &given : {jacobian, ImplicitJacobian()}) {
    const Matrix y = Experiment(pick_c.Transposed() * c0, Tolerance(1e-7)).SetImplicit(f, given).Solve(3);
    EXPECT_TRUE(Near(pick_c * y, exact, 1e-6));
    EXPECT_TRUE(Near(pick_mu * y, chemical(exact), 1e-6));
  }
}

// A constraint on the differential variables alone, which has index 2 and a zero pivot.
TEST(Hosts, ConstraintWithNoDiagonalEntry) {
  const Implicit f = [](double t, const Matrix &y, const Matrix &ydot) {
    return Column({y(1) + y(2) - std::sin(t), ydot(1) + y(1) + y(0), ydot(2) + 2 * y(2) + y(0)});
  };
  const ImplicitJacobian jacobian = [](double, const Matrix &, double shift) {
    return Rows({{0, 1, 1}, {1, shift + 1, 0}, {1, 0, shift + 2}});
  };
  const Rhs difference = [](double t, const Matrix &d) { return Column({std::sin(t) / 2 - 1.5 * d(0)}); };
  Experiment run(Column({0, 1, -1}), Tolerance(1e-5));
  const Matrix y = run.SetImplicit(f, jacobian).Solve(1);
  EXPECT_NEAR(y(1) - y(2), Reference(difference, Column({2}), 0, 1)(0), 1e-5);
  EXPECT_NEAR(y(1) + y(2), std::sin(1), 1e-5);
  // A short first step swells the rows that the multiplier enters, and must not make it pass for a null
  // vector.
  Experiment brief(Column({-0.5, 1, -1}), "-ts_dt 1e-9 -ts_max_steps 1 -ts_error_if_step_fails 0");
  brief.SetImplicit(f, jacobian).Solve(1);
  EXPECT_FALSE(Contains(brief.View(), "null space"));
}

TEST(Hosts, MultigridIterationsStayLevelUnderRefinement) {
  for (const std::string coarsening : {"", "-pc_mg_galerkin"}) {
    std::vector<double> per_iteration;
    for (const int levels : {3, 5}) {
      const PetscInt size = 8 << levels;
      const Grid grid({size}, {Wall::kPeriodic});
      const Matrix start = Matrix::Generate(
          size, 1, [&](Index i, Index) { return std::sin(2 * kPi * static_cast<double>(i) / size); });
      Experiment run(grid.dm, start,
                     Tolerance(1e-6) + coarsening + " -pc_type mg -pc_mg_levels " + std::to_string(levels));
      const auto jacobian = [](TS ts, double, Vec, Mat, Mat matrix, void *) {
        return Guard([&] {
          DM level = nullptr;
          DMDALocalInfo info;
          FFED_CALL(TSGetDM(ts, &level));
          FFED_CALL(DMDAGetLocalInfo(level, &info));
          const double weight = std::pow(static_cast<double>(info.mx) / (2 * kPi), 2);
          for (PetscInt i = info.xs; i < info.xs + info.xm; ++i) {
            const std::array<MatStencil, 3> columns{{{0, 0, i - 1, 0}, {0, 0, i, 0}, {0, 0, i + 1, 0}}};
            FFED_CALL(MatSetValuesStencil(matrix, 1, &columns[1], 3, columns.data(),
                                          std::array{weight, -2 * weight, weight}.data(), INSERT_VALUES));
          }
          FFED_CALL(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
          FFED_CALL(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
        });
      };
      FFED_CALL(TSSetRHSFunction(run.ts, nullptr, TSComputeRHSFunctionLinear, nullptr));
      FFED_CALL(TSSetRHSJacobian(run.ts, nullptr, nullptr, jacobian, nullptr));
      const double rate = std::pow(size / kPi * std::sin(kPi / size), 2);
      EXPECT_TRUE(Near(run.Solve(1), std::exp(-rate) * start, 1e-5)) << coarsening;
      PetscInt linear = 0;
      FFED_CALL(TSGetKSPIterations(run.ts, &linear));
      per_iteration.push_back(static_cast<double>(linear) / static_cast<double>(run.NonlinearIterations()));
      EXPECT_TRUE(Contains(run.View(), "type: mg"));
    }
    EXPECT_GT(per_iteration[0], 0);
    EXPECT_LT(per_iteration[1], 1.5 * per_iteration[0]) << coarsening;
  }
}

// Fast rotation on a grid large enough for polynomials, which must notice that they do not suit.
TEST(Hosts, ImaginarySpectrumLeavesThePolynomialPath) {
  constexpr PetscInt kPairs = 1050;
  Experiment run(Matrix::Generate(2 * kPairs, 1, [](Index i, Index) { return i < kPairs ? 1.0 : 0.0; }),
                 Tolerance(1e-6));
  OwnedMat matrix;
  PetscInt first = 0;
  PetscInt last = 0;
  FFED_CALL(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, 2 * kPairs, 2 * kPairs, 2, nullptr, 1,
                         nullptr, matrix.Out()));
  FFED_CALL(MatGetOwnershipRange(matrix, &first, &last));
  for (PetscInt i = first; i < last; ++i) {
    FFED_CALL(MatSetValue(matrix, i, i, 0, INSERT_VALUES));
    FFED_CALL(MatSetValue(matrix, i, (i + kPairs) % (2 * kPairs), i < kPairs ? 40 : -40, INSERT_VALUES));
  }
  FFED_CALL(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  FFED_CALL(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  FFED_CALL(TSSetRHSFunction(run.ts, nullptr, TSComputeRHSFunctionLinear, nullptr));
  FFED_CALL(TSSetRHSJacobian(run.ts, matrix, matrix, TSComputeRHSJacobianConstant, nullptr));
  const Matrix exact = Matrix::Generate(
      2 * kPairs, 1, [](Index i, Index) { return i < kPairs ? std::cos(80) : -std::sin(80); });
  EXPECT_TRUE(Near(run.Solve(2), exact, 1e-5));
}

// The oscillator H = (p^2 + q^4 / 2) / 2, with a skew S and with a dissipative one.
TEST(Hosts, ProgramsForDiscGradKeepOrLowerTheirFunctional) {
  static double friction = 0;
  const auto hamiltonian = [](const Matrix &y) { return std::pow(y(0), 4) / 4 + y(1) * y(1) / 2; };
  const auto structure = [](TS, double, Vec, Mat s, void *) {
    return Guard([&] { Fill(s, Rows({{0, 1}, {-1, -friction}})); });
  };
  const auto functional = [](TS, double, Vec y, double *value, void *) {
    return Guard([&] { *value = std::pow(Gather(y)(0), 4) / 4 + std::pow(Gather(y)(1), 2) / 2; });
  };
  const auto gradient = [](TS, double, Vec y, Vec g, void *) {
    return Guard([&] { Scatter(Column({std::pow(Gather(y)(0), 3), Gather(y)(1)}), g); });
  };
  for (const bool starts_as_discgrad : {false, true}) {
    friction = starts_as_discgrad ? 0 : 0.3;
    Experiment run(Column({1, 0}), "-ts_type ffed");
    if (starts_as_discgrad) FFED_CALL(TSSetType(run.ts, TSDISCGRAD));
    FFED_CALL(TSDiscGradSetFormulation(run.ts, structure, functional, gradient, nullptr));
    const Matrix y = run.Steps(0.125, 40);
    const Rhs f = [](double, const Matrix &at) {
      return Column({at(1), -std::pow(at(0), 3) - friction * at(1)});
    };
    EXPECT_TRUE(Near(y, Reference(f, Column({1, 0}), 0, 5), 1e-7));
    if (friction == 0) {
      EXPECT_NEAR(hamiltonian(y), 0.25, 1e-13);
    }
  }
}

TEST(Hosts, DeclaredSystemRunsUnderPetscIntegrators) {
  for (const std::string type :
       {"bdf -ts_bdf_order 4", "arkimex", "arkimex -ts_arkimex_fully_implicit", "rosw", "rk"}) {
    for (const bool shells : {false, true}) {
      Gradient system = ThreeWells();
      system.mobility = std::exchange(system.mass, {});
      system.shells = shells;
      system.style = shells ? Gradient::Style::kGradientOnly : Gradient::Style::kWithHessian;
      const Matrix y =
          Experiment(ThreeWellsStart(), "-ts_type " + type + Tolerance(1e-8) + "-ts_dt 1e-5 -ksp_rtol 1e-10")
              .Declare(system)
              .Solve(1);
      EXPECT_TRUE(Near(y, Reference(system, ThreeWellsStart(), 1), 1e-6)) << type << shells;
    }
  }
  for (const std::string type : {"bdf -ts_bdf_order 4", "arkimex", "rk"}) {
    const Matrix y = Experiment(ThreeWellsStart(), "-ts_type " + type + Tolerance(1e-8) + "-ts_dt 1e-5")
                         .Declare(ThreeWells())
                         .Solve(1);
    EXPECT_TRUE(Near(y, Reference(ThreeWells(), ThreeWellsStart(), 1), 1e-6)) << type;
  }
}

}  // namespace
}  // namespace ffed::test::hosts_test
