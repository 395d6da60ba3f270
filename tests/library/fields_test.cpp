// Densities of several fields, against Runge-Kutta on equations that are written out again here.
#include "support/fields.hpp"

namespace ffed::test::fields_test {
namespace {

constexpr Index kFields = 3;
const std::array<TSFFEDField, kFields> kLaws{
    {{0.7, 0.5, PETSC_TRUE}, {0.4, 2, PETSC_FALSE}, {0, 0.3, PETSC_TRUE}}};

// f = (a^2 - 1)^2 / 4 + b^6 / 6 + a^2 b^2 + c^2 / 2 + a b c / 2.
Matrix GradientAt(double a, double b, double c) {
  return Column(
      {a * a * a - a + 2 * a * b * b + b * c / 2, std::pow(b, 5) + 2 * a * a * b + a * c / 2, c + a * b / 2});
}

// The context is the derivative to get wrong, or null.
PetscErrorCode Density(PetscInt derivative, PetscInt /*first*/, PetscInt count, const double *y,
                       double *result, void *wrong) {
  for (PetscInt k = 0; k < count; ++k) {
    const double a = y[k];
    const double b = y[count + k];
    const double c = y[2 * count + k];
    Matrix values =
        Column({std::pow(a * a - 1, 2) / 4 + std::pow(b, 6) / 6 + a * a * b * b + c * c / 2 + a * b * c / 2});
    if (derivative == 1) values = GradientAt(a, b, c);
    if (derivative == 2) {
      const double ab = 4 * a * b + c / 2;
      values = Column(
          {3 * a * a - 1 + 2 * b * b, ab, b / 2, ab, 5 * std::pow(b, 4) + 2 * a * a, a / 2, b / 2, a / 2, 1});
    }
    if (wrong && *static_cast<PetscInt *>(wrong) == derivative) values(1) *= 1.1;
    for (Index i = 0; i < values.Rows(); ++i) result[i * count + k] = values(i);
  }
  return PETSC_SUCCESS;
}

// Unit cells, so that the tests' own Laplacian applies.
class Alloy {
 public:
  Alloy(const std::vector<PetscInt> &sizes, const std::vector<Wall> &walls) : grid_(sizes, walls) {
    FFED_CALL(DMDACreateCompatibleDMDA(grid_.dm, kFields, dm.Out()));
    std::vector<Wall> closed = walls;
    std::replace(closed.begin(), closed.end(), Wall::kDirichlet, Wall::kNoFlux);
    stiffness_ = DenseLaplacian(grid_);
    transport_ = DenseLaplacian(Grid(sizes, closed));
    start = 0.6 * Random(5).Entries(kFields * stiffness_.Rows());
    for (size_t axis = 0; axis < sizes.size(); ++axis) {
      box.length[axis] = static_cast<double>(sizes[axis]);
      box.wall[axis] = walls[axis] == Wall::kDirichlet ? TS_FFED_WALL_DIRICHLET : TS_FFED_WALL_NOFLUX;
    }
  }

  Experiment &Declare(Experiment &run, bool with_hessian = false, void *context = nullptr) const {
    FFED_CALL(TSFFEDSetPhaseFieldSystem(run.ts, &box, TS_FFED_LAPLACIAN_STENCIL, kFields, kLaws.data(),
                                        Density, with_hessian ? Density : nullptr, context));
    return run;
  }

  Matrix Exact(double end) const {
    return Reference([&](double, const Matrix &y) { return Velocity(y); }, start, 0, end, 60);
  }

  static Matrix Plane(const Matrix &y, Index field) {
    return Matrix::Generate(y.Rows() / kFields, 1, [&](Index k, Index) { return y(k * kFields + field); });
  }

  Owned<DM, DMDestroy> dm;
  TSFFEDBox box{};
  Matrix start;

 private:
  static Matrix DenseLaplacian(const Grid &grid) {
    const OwnedMat sparse = grid.Laplacian(1);
    OwnedVec unit;
    OwnedVec product;
    FFED_CALL(MatCreateVecs(sparse, unit.Out(), product.Out()));
    const Matrix identity = Matrix::Identity(GlobalSize(unit));
    Matrix dense(identity.Rows(), 0);
    for (Index k = 0; k < identity.Rows(); ++k) {
      Scatter(identity.Row(k).Transposed(), unit);
      FFED_CALL(MatMult(sparse, unit, product));
      dense = dense.Beside(Gather(product));
    }
    return dense;
  }

  Matrix Velocity(const Matrix &y) const {
    Matrix velocity(y.Rows(), 1);
    for (Index field = 0; field < kFields; ++field) {
      Matrix mu = kLaws[field].kappa * stiffness_ * Plane(y, field);
      for (Index k = 0; k < mu.Rows(); ++k)
        mu(k) += GradientAt(y(kFields * k), y(kFields * k + 1), y(kFields * k + 2))(field);
      if (kLaws[field].conserved) mu = transport_ * mu;
      for (Index k = 0; k < mu.Rows(); ++k) velocity(k * kFields + field) = -kLaws[field].mobility * mu(k);
    }
    return velocity;
  }

  Grid grid_;
  Matrix stiffness_;
  Matrix transport_;
};

double Total(const Matrix &values) {
  double sum = 0;
  for (Index k = 0; k < values.Rows(); ++k) sum += values(k);
  return sum;
}

double EnergyOf(const Experiment &run) {
  double energy = 0;
  FFED_CALL(TSFFEDComputeEnergy(run.ts, run.y, &energy));
  return energy;
}

TEST(Fields, EveryLinearModelIsRightAndKeepsTheTotals) {
  const Alloy alloy({6, 4}, {Wall::kPeriodic, Wall::kNoFlux});
  const Matrix exact = alloy.Exact(0.3);
  for (const std::string model : {"transform", "polynomial", "krylov"}) {
    if (model == "transform" && !FFED_HAVE_FFTW) continue;
    for (const bool with_hessian : {false, true}) {
      SCOPED_TRACE(model + (with_hessian ? " with the Hessian" : ""));
      Experiment run(alloy.dm, alloy.start, Tolerance(1e-5) + "-ts_ffed_linear_model " + model);
      const Matrix y = alloy.Declare(run, with_hessian).Solve(0.3);
      EXPECT_TRUE(Near(y, exact, 5e-5));
      for (const Index field : {0, 2})
        EXPECT_NEAR(Total(Alloy::Plane(y, field)), Total(Alloy::Plane(alloy.start, field)), 1e-13);
      EXPECT_EQ(StepsOn(run, model), run.StepCount());
      EXPECT_EQ(Contains(run.View(), "FFT path in use"), model == "transform");
    }
  }
}

// With Dirichlet walls the conserved fields have two kinds of wall, which no one transform diagonalises.
TEST(Fields, AnyWallsInAnyDimension) {
  for (const auto &[sizes, walls] : std::vector<std::pair<std::vector<PetscInt>, std::vector<Wall>>>{
           {{13}, {Wall::kNoFlux}},
           {{5, 4}, {Wall::kDirichlet, Wall::kPeriodic}},
           {{3, 2, 4}, {Wall::kNoFlux, Wall::kPeriodic, Wall::kPeriodic}}}) {
    const Alloy alloy(sizes, walls);
    Experiment run(alloy.dm, alloy.start, Tolerance(1e-6));
    const Matrix y = alloy.Declare(run).Solve(0.1);
    EXPECT_TRUE(Near(y, alloy.Exact(0.1), 1e-5)) << sizes.size();
    EXPECT_NEAR(Total(Alloy::Plane(y, 0)), Total(Alloy::Plane(alloy.start, 0)), 1e-13);
  }
}

TEST(Fields, OtherTypesSolveTheSameDeclaration) {
  const Alloy alloy({9}, {Wall::kPeriodic});
  const Matrix exact = alloy.Exact(0.1);
  for (const std::string type : {"bdf -ts_bdf_order 4", "arkimex", "rosw", "rk"}) {
    Experiment run(alloy.dm, alloy.start, Tolerance(1e-6) + "-ts_dt 1e-4 -ts_type " + type);
    EXPECT_TRUE(Near(alloy.Declare(run).Solve(0.1), exact, 1e-4)) << type;
  }
}

TEST(Fields, StatedDegreeMakesTheEnergyIdentityExact) {
  const Alloy alloy({9}, {Wall::kNoFlux});
  const auto mismatch = [&](const std::string &options) {
    Experiment run(alloy.dm, 2.0 * alloy.start, Stages(2) + options);
    const double before = EnergyOf(alloy.Declare(run));
    run.Steps(0.2);
    return std::abs(before - EnergyOf(run) - Fetch(TSFFEDGetDissipation, run.ts.Get()));
  };
  EXPECT_LT(mismatch("-ts_ffed_degree 6"), 1e-12);
  EXPECT_LT(mismatch("-ts_ffed_degree 6 -ts_ffed_fft 0"), 1e-12);
  EXPECT_GT(mismatch(""), 1e-9);
}

TEST(Fields, GradientTestFindsAWrongDerivative) {
  const Alloy alloy({9}, {Wall::kNoFlux});
  const auto complaint = [&](PetscInt wrong) {
    Experiment run(alloy.dm, alloy.start, "-ts_ffed_test_gradient");
    return ErrorOf([&] { alloy.Declare(run, true, &wrong).Solve(0.01); });
  };
  EXPECT_EQ(complaint(-1), "");
  EXPECT_TRUE(Contains(complaint(1), "The gradient does not match"));
  EXPECT_TRUE(Contains(complaint(2), "The Hessian does not match"));
}

// f = s^2 / 2 + the sum of (y_i - the point's number)^2 / 2, where s sums the fields.
TEST(Fields, LargeBlockWithoutAGridKnowsItsPoints) {
  static constexpr PetscInt kMany = 40;
  static constexpr PetscInt kPoints = 11;
  Experiment run(Matrix(kMany * kPoints * RankCount(PETSC_COMM_WORLD), 1), Tolerance(1e-7));
  FFED_CALL(VecSetBlockSize(run.y, kMany));
  const auto density = [](PetscInt derivative, PetscInt first, PetscInt count, const double *y,
                          double *result, void *) -> PetscErrorCode {
    for (PetscInt k = 0; k < count; ++k) {
      double s = 0;
      for (PetscInt i = 0; i < kMany; ++i) s += y[i * count + k];
      if (derivative == 0) result[k] = s * s / 2;
      for (PetscInt i = 0; i < kMany; ++i) {
        const double offset = y[i * count + k] - static_cast<double>(first + k);
        if (derivative == 0) result[k] += offset * offset / 2;
        if (derivative == 1) result[i * count + k] = s + offset;
      }
    }
    return PETSC_SUCCESS;
  };
  FFED_CALL(TSFFEDSetBlockGradientSystem(run.ts, nullptr, kMany, density, nullptr, nullptr));
  const Matrix y = run.Solve(0.05);
  const double share = -std::expm1(-0.05 * (kMany + 1)) / (kMany + 1);
  EXPECT_TRUE(Near(y,
                   Matrix::Generate(y.Rows(), 1,
                                    [&](Index i, Index) {
                                      const Index point = i / kMany % kPoints;
                                      return share * static_cast<double>(point);
                                    }),
                   1e-6));
}

TEST(Fields, BadDescriptionsAreRefusedByName) {
  const Alloy alloy({9}, {Wall::kNoFlux});
  Experiment run(alloy.dm, alloy.start, "");
  const auto complaint = [&](TSFFEDBox box, PetscInt count, TSFFEDField second) {
    const std::array fields{kLaws[0], second, kLaws[2]};
    return ErrorOf([&] {
      FFED_CALL(TSFFEDSetPhaseFieldSystem(run.ts, &box, TS_FFED_LAPLACIAN_STENCIL, count, fields.data(),
                                          Density, nullptr, nullptr));
    });
  };
  EXPECT_TRUE(Contains(complaint(alloy.box, 2, kLaws[1]),
                       "2 fields are described, but the DMDA has the block size 3"));
  EXPECT_TRUE(Contains(complaint(alloy.box, 3, {1, -2, PETSC_FALSE}),
                       "mobility of field 1 must be finite and not negative"));
  EXPECT_TRUE(Contains(complaint(alloy.box, 3, {kNaN, 1, PETSC_FALSE}), "kappa of field 1"));
  EXPECT_TRUE(Contains(complaint({}, 3, kLaws[1]), "length of the box along x"));
  for (const std::string type : {"ffed", "bdf"}) {
    Experiment other(alloy.dm, alloy.start, "-ts_type " + type);
    FFED_CALL(TSFFEDSetBlockGradientSystem(other.ts, nullptr, 2, Density, nullptr, nullptr));
    EXPECT_TRUE(Contains(ErrorOf([&] {
                           FFED_CALL(TSSetUp(other.Configure().ts));
                           EnergyOf(other);
                         }),
                         "2 fields, but the state has the block size 3"));
  }
  Experiment plain(alloy.start, "");
  EXPECT_TRUE(Contains(ErrorOf([&] { alloy.Declare(plain); }), "needs a DMDA"));
}

}  // namespace
}  // namespace ffed::test::fields_test
