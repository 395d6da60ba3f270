// Differential-algebraic problems as programs pose them.
#include "support/problems.hpp"

namespace ffed::test::constraints_test {
namespace {

// Pairs of u' = -z and 0 = z - u^2, interleaved with no block size. So u = 1 / (1 + t).
constexpr Index kPairs = 3;

Matrix Interleaved(double u, double z) {
  return Matrix::Generate(2 * kPairs, 1, [&](Index i, Index) { return i % 2 == 0 ? u : z; });
}

void PosePairs(Experiment &run) {
  run.SetImplicit([](double, const Matrix &y, const Matrix &ydot) {
    return Matrix::Generate(2 * kPairs, 1, [&](Index i, Index) {
      return i % 2 == 0 ? ydot(i) + y(i + 1) : y(i) - y(i - 1) * y(i - 1);
    });
  });
}

TEST(Constraints, HugeToleranceLeavesAlgebraicVariablesRight) {
  for (const double huge : {1e3, 1e10, static_cast<double>(PETSC_INFINITY), kInfinity}) {
    for (const double end : {0.01, 1.0}) {
      Experiment run(Interleaved(1, 1), "");
      PosePairs(run);
      const OwnedVec absolute = Duplicate(run.y);
      Scatter(Interleaved(1e-8, huge), absolute);
      FFED_CALL(TSSetTolerances(run.ts, PETSC_DECIDE, absolute, 1e-8, nullptr));
      const Matrix y = run.Solve(end);
      EXPECT_NEAR(y(0), 1 / (1 + end), 1e-7) << huge;
      EXPECT_TRUE(Near(y, Interleaved(1 / (1 + end), std::pow(1 + end, -2)), 1e-4)) << huge;
    }
  }
}

TEST(Constraints, UndampedMethodKeepsToThem) {
  for (int r = 2; r <= 4; ++r) {
    Experiment run(Interleaved(1, 1), Stages(r) + Tolerance(1e-6) + "-ts_ffed_method ffed");
    PosePairs(run);
    EXPECT_TRUE(Near(run.Solve(9), Interleaved(0.1, 0.01), 1e-5)) << r;
  }
}

void AttachNullVector(const Experiment &run, Mat matrix, const Matrix &vector) {
  const OwnedVec unit = Duplicate(run.y);
  Scatter(1 / vector.Norm() * vector, unit);
  Vec basis = unit;
  Owned<MatNullSpace, MatNullSpaceDestroy> space;
  FFED_CALL(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 1, &basis, space.Out()));
  FFED_CALL(MatSetNullSpace(matrix, space));
}

Mat JacobianOf(const Experiment &run) {
  Mat matrix = nullptr;
  FFED_CALL(TSGetIJacobian(run.ts, &matrix, nullptr, nullptr, nullptr));
  return matrix;
}

// u' = -L p and 0 = L p - u, for a pure Neumann L. p is known up to a constant, and u decays as exp(-t).
TEST(Constraints, NullSpaceOnTheMatrix) {
  constexpr Index kSize = 8;
  const Matrix l = Laplacian(kSize);
  const Matrix zero(kSize, kSize);
  const Matrix identity = Matrix::Identity(kSize);
  const Matrix mass = identity.Beside(zero).Above(zero.Beside(zero));
  const Matrix jacobian = zero.Beside(l).Above((-1.0 * identity).Beside(l));
  const Matrix p = Matrix::Generate(
      kSize, 1, [](Index i, Index) { return std::cos(kPi * (static_cast<double>(i) + 0.5) / kSize); });
  const Matrix start = (l * p).Above(p);
  for (const std::string options : {"", "-ts_adapt_type none -ts_dt 0.25", "-ts_ffed_stages 5",
                                    "-pc_type jacobi", "-pc_type redundant"}) {
    Experiment run(start, Tolerance(1e-7) + options);
    run.SetImplicit([&](double, const Matrix &y, const Matrix &ydot) { return mass * ydot + jacobian * y; },
                    [&](double, const Matrix &, double shift) { return shift * mass + jacobian; });
    AttachNullVector(run, JacobianOf(run), (0.0 * p).Above(Map(p, [](double) { return 1.0; })));
    EXPECT_TRUE(Near(run.Solve(1), std::exp(-1.0) * start, 1e-6)) << options;
    EXPECT_LT(run.StepCount(), 10) << options;
  }
}

// Two fields of 0 = L p - b, each known up to a constant, drive u' = -u + the difference of their end values.
TEST(Constraints, NullSpaceThatThePivotsOfAFactorisationHide) {
  constexpr Index kSize = 7;
  const Matrix l = 0.1 * kPi * Laplacian(kSize);
  const Matrix p = Matrix::Generate(
      kSize, 1, [](Index i, Index) { return std::cos(kPi * (static_cast<double>(i) + 0.5) / kSize); });
  const Matrix zero(kSize, kSize);
  Matrix jacobian =
      Matrix(1, 2 * kSize + 1).Above(Matrix(2 * kSize, 1).Beside(l.Beside(zero).Above(zero.Beside(l))));
  jacobian(0, 0) = jacobian(0, kSize) = 1;
  jacobian(0, 1) = -1;
  Matrix mass = 0.0 * jacobian;
  mass(0, 0) = 1;
  const Matrix load = Column({0}).Above(l * p).Above(l * p);
  Experiment run(Column({0}).Above(p).Above(p),
                 Tolerance(1e-8) +
                     "-pc_type redundant -redundant_pc_factor_shift_type nonzero "
                     "-snes_error_if_not_converged -ksp_error_if_not_converged");
  run.SetImplicit([&](double t, const Matrix &y,
                      const Matrix &ydot) { return mass * ydot + jacobian * y - std::exp(t) * load; },
                  [&](double, const Matrix &, double shift) { return shift * mass + jacobian; });
  EXPECT_TRUE(
      Near(run.Solve(1), Column({2 * p(0) * std::sinh(1.0)}).Above(std::exp(1.0) * p.Above(p)), 1e-6));
}

// The constants are null for the Laplacian, but not once it is shifted.
TEST(Constraints, NullSpaceOfTheUnshiftedJacobianDoesNotFreezeTheMean) {
  const Matrix l = Laplacian(6);
  const Matrix ones = Matrix::Generate(6, 1, [](Index, Index) { return 1.0; });
  Experiment run(ones, Tolerance(1e-8));
  run.SetRhs([&](double, const Matrix &y) { return ones - l * y; },
             [&](double, const Matrix &) { return -1.0 * l; });
  AttachNullVector(run, JacobianOf(run), ones);
  EXPECT_TRUE(Near(run.Solve(2), 3.0 * ones, 1e-7));
}

}  // namespace
}  // namespace ffed::test::constraints_test
