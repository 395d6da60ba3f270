// Operators by symbol, against the waves that they must multiply.
#include "linear/transform/grid.hpp"
#include "support/grid.hpp"

#if FFED_HAVE_FFTW
namespace ffed::test::symbol_test {
namespace {

using Vector = std::array<double, 3>;
using Formula = std::function<double(PetscInt field, const Vector &k)>;

double Square(const Vector &k) { return k[0] * k[0] + k[1] * k[1] + k[2] * k[2]; }

class Domain {
 public:
  Domain(const std::vector<PetscInt> &sizes, const std::vector<Wall> &walls, PetscInt fields = 1)
      : walls_(walls) {
    FFED_CALL(DMDACreateCompatibleDMDA(Grid(sizes, walls).dm, fields, dm.Out()));
    for (size_t axis = 0; axis < sizes.size(); ++axis) {
      box.length[axis] = 7 + 2 * static_cast<double>(axis);
      box.wall[axis] = walls[axis] == Wall::kDirichlet ? TS_FFED_WALL_DIRICHLET : TS_FFED_WALL_NOFLUX;
    }
  }

  OwnedMat Operator(Formula formula) const {
    OwnedMat matrix;
    const auto symbol = [](PetscInt field, const double *k, double *value, void *context) {
      return Guard([&] { *value = (*static_cast<Formula *>(context))(field, {k[0], k[1], k[2]}); });
    };
    FFED_CALL(TSFFEDCreateSymbolMatrix(dm, &box, symbol, &formula, matrix.Out()));
    return matrix;
  }

  // With so many periods along a periodic axis, and half periods between walls.
  Vector WaveVector(const std::array<int, 3> &modes) const {
    Vector k{};
    for (size_t axis = 0; axis < walls_.size(); ++axis)
      k[axis] = (walls_[axis] == Wall::kPeriodic ? 2 : 1) * kPi * modes[axis] / box.length[axis];
    return k;
  }

  // Each field has the wave times its amplitude.
  Matrix Wave(
      const Vector &k, const Formula &amplitude = [](PetscInt, const Vector &) { return 1; }) const {
    const GridShape grid = ShapeOfDmda(dm);
    OwnedVec wave;
    FFED_CALL(DMCreateGlobalVector(dm, wave.Out()));
    grid.ForEachPoint([&](const GridShape::Point &point, Index entry) {
      double phase = 0.3;
      double standing = 1;
      for (int axis = 0; axis < grid.dimension; ++axis) {
        const double angle = k[axis] * box.length[axis] * (static_cast<double>(point[axis]) + 0.5) /
                             static_cast<double>(grid.size[axis]);
        if (walls_[axis] == Wall::kPeriodic) phase += angle;
        if (walls_[axis] != Wall::kPeriodic)
          standing *= walls_[axis] == Wall::kNoFlux ? std::cos(angle) : std::sin(angle);
      }
      const Outputs values(wave);
      for (PetscInt field = 0; field < grid.fields; ++field)
        values[0][entry + field] = amplitude(field, k) * standing * std::cos(phase);
    });
    return Gather(wave);
  }

  Owned<DM, DMDestroy> dm;
  TSFFEDBox box{};

 private:
  std::vector<Wall> walls_;
};

Matrix Product(Mat matrix, const Matrix &values) {
  OwnedVec v;
  OwnedVec product;
  FFED_CALL(MatCreateVecs(matrix, v.Out(), product.Out()));
  Scatter(values, v);
  FFED_CALL(MatMult(matrix, v, product));
  return Gather(product);
}

TEST(Symbol, MultipliesEachWaveBetweenAnyWalls) {
  const Formula formula = [](PetscInt field, const Vector &k) {
    return std::cos(k[0]) + static_cast<double>(1 + field) * k[1] * k[1] + std::pow(k[2], 4);
  };
  const std::array kinds{Wall::kPeriodic, Wall::kNoFlux, Wall::kDirichlet};
  Random random(2);
  for (int trial = 0; trial < 18; ++trial) {
    std::vector<PetscInt> sizes;
    std::vector<Wall> walls;
    for (int axis = 0; axis <= trial % 3; ++axis) {
      sizes.push_back(7 + random.Below(4));
      walls.push_back(kinds[axis == 0 ? trial / 3 % 3 : random.Below(3)]);
    }
    const Domain domain(sizes, walls, 1 + trial / 9);
    const Vector k = domain.WaveVector({1 + random.Below(3), -1 - random.Below(3), 1 + random.Below(3)});
    EXPECT_TRUE(Near(Product(domain.Operator(formula), domain.Wave(k)), domain.Wave(k, formula), 1e-12))
        << trial;
  }
}

TEST(Symbol, PeriodicGridTakesAnObliqueSymbolAndStaysSymmetric) {
  const Formula formula = [](PetscInt, const Vector &k) { return std::pow(k[0] + 2 * k[1] - k[2], 2); };
  for (const std::vector<PetscInt> &sizes : {std::vector<PetscInt>{8, 6}, {7, 8}, {6, 6, 8}}) {
    const Domain domain(sizes, std::vector(sizes.size(), Wall::kPeriodic));
    const OwnedMat matrix = domain.Operator(formula);
    for (const std::array<int, 3> &modes : {std::array{1, 2, 1}, {1, -2, 2}, {0, 1, -1}}) {
      const Vector k = domain.WaveVector(modes);
      EXPECT_TRUE(Near(Product(matrix, domain.Wave(k)), domain.Wave(k, formula), 1e-12));
    }
    const Index size = domain.Wave({}).Rows();
    const Matrix u = Random(1).Entries(size);
    const Matrix v = Random(2).Entries(size);
    EXPECT_NEAR((u.Transposed() * Product(matrix, v))(0), (v.Transposed() * Product(matrix, u))(0), 1e-10);
    Experiment run(domain.dm, u, "");
    FFED_CALL(TSFFEDSetGradientSystem(run.ts, matrix, nullptr, nullptr, nullptr));
    run.Solve(0.1);
    EXPECT_TRUE(Contains(run.View(), "FFT path in use"));
  }
}

TEST(Symbol, DuplicateOutlivesItsOriginalAndHasADiagonal) {
  const Domain domain({6, 5}, {Wall::kPeriodic, Wall::kPeriodic});
  OwnedMat matrix = domain.Operator([](PetscInt, const Vector &k) { return Square(k); });
  const Matrix unit = Matrix::Identity(30).Row(4).Transposed();
  const Matrix column = Product(matrix, unit);
  OwnedMat copy;
  FFED_CALL(MatShift(matrix, 2));
  FFED_CALL(MatDuplicate(matrix, MAT_COPY_VALUES, copy.Out()));
  matrix.Reset();
  EXPECT_TRUE(Near(Product(copy, unit), column + 2.0 * unit, 1e-13));
  OwnedVec diagonal;
  FFED_CALL(MatCreateVecs(copy, diagonal.Out(), nullptr));
  FFED_CALL(MatGetDiagonal(copy, diagonal));
  EXPECT_TRUE(Near(Gather(diagonal), Map(unit, [&](double) { return column(4) + 2; }), 1e-13));
}

TEST(Symbol, EveryTypeTakesItAsAJacobian) {
  const Domain domain({6, 6}, {Wall::kPeriodic, Wall::kDirichlet});
  const Vector k = domain.WaveVector({1, 1, 0});
  for (const std::string type : {"ffed", "bdf", "cn -pc_type jacobi -ts_dt 0.01",
                                 "arkimex -ts_arkimex_fully_implicit", "rosw", "rk"}) {
    const OwnedMat matrix = domain.Operator([](PetscInt, const Vector &wave) { return -Square(wave); });
    Experiment run(domain.dm, domain.Wave(k), Tolerance(1e-6) + "-ts_type " + type);
    FFED_CALL(TSSetRHSFunction(run.ts, nullptr, TSComputeRHSFunctionLinear, nullptr));
    FFED_CALL(TSSetRHSJacobian(run.ts, matrix, matrix, TSComputeRHSJacobianConstant, nullptr));
    EXPECT_TRUE(Near(run.Solve(0.2), std::exp(-0.2 * Square(k)) * domain.Wave(k), 1e-4)) << type;
  }
}

// Ohta and Kawasaki's term, alpha / k^2, takes alpha off the growth rate of every wave.
TEST(Symbol, NonlocalEnergyOnTheFftPathAndOff) {
  const Domain domain({12, 8}, {Wall::kNoFlux, Wall::kPeriodic});
  const Vector k = domain.WaveVector({1, 1, 0});
  const OwnedMat a = domain.Operator([](PetscInt, const Vector &wave) {
    return Square(wave) > 0 ? 0.1 * Square(wave) - 1 + 0.2 / Square(wave) : 0;
  });
  const OwnedMat mobility = domain.Operator([](PetscInt, const Vector &wave) { return Square(wave); });
  const double rate = Square(k) * (1 - 0.1 * Square(k)) - 0.2;
  for (const std::string options : {"", "-ts_ffed_fft 0", "-ts_type bdf -ts_bdf_order 4"}) {
    Experiment run(domain.dm, domain.Wave(k), Tolerance(1e-7) + options);
    FFED_CALL(TSFFEDSetGradientSystem(run.ts, a, nullptr, nullptr, nullptr));
    FFED_CALL(TSFFEDSetMobility(run.ts, mobility));
    EXPECT_TRUE(Near(run.Solve(0.5), std::exp(0.5 * rate) * domain.Wave(k), 1e-5)) << options;
  }
}

// The largest eigenvalue is 3e16 times the least.
TEST(Symbol, SmoothestWaveOfASixthOrderOperatorDecaysAtItsRate) {
  const Domain domain({560}, {Wall::kNoFlux});
  const Vector k = domain.WaveVector({1, 0, 0});
  const OwnedMat a = domain.Operator([](PetscInt, const Vector &wave) { return std::pow(Square(wave), 3); });
  Experiment run(domain.dm, domain.Wave(k), "");
  FFED_CALL(TSFFEDSetGradientSystem(run.ts, a, nullptr, nullptr, nullptr));
  EXPECT_TRUE(Near(run.Steps(1 / std::pow(Square(k), 3)), std::exp(-1) * domain.Wave(k), 1e-7));
}

TEST(Symbol, SpectralFieldsEachDecayAtTheirOwnRate) {
  const Domain domain({8, 6}, {Wall::kPeriodic, Wall::kNoFlux}, 2);
  const Vector k = domain.WaveVector({2, 3, 0});
  const std::array<TSFFEDField, 2> fields{{{0.5, 0.2, PETSC_TRUE}, {0.3, 2, PETSC_FALSE}}};
  Experiment run(domain.dm, domain.Wave(k), "");
  FFED_CALL(TSFFEDSetPhaseFieldSystem(run.ts, &domain.box, TS_FFED_LAPLACIAN_SPECTRAL, 2, fields.data(),
                                      nullptr, nullptr, nullptr));
  const Formula decay = [](PetscInt field, const Vector &wave) {
    return std::exp(field == 0 ? -0.1 * Square(wave) * Square(wave) : -0.6 * Square(wave));
  };
  EXPECT_TRUE(Near(run.Steps(1), domain.Wave(k, decay), 1e-13));
}

TEST(Symbol, BadSymbolsAreRefusedOnAllRanks) {
  const Domain periodic({8, 8}, {Wall::kPeriodic, Wall::kPeriodic});
  const Domain walled({8, 8}, {Wall::kPeriodic, Wall::kNoFlux});
  const auto complaint = [](const Domain &domain, const Formula &formula) {
    return ErrorOf([&] { domain.Operator(formula); });
  };
  EXPECT_TRUE(Contains(complaint(periodic, [](PetscInt, const Vector &k) { return 1 / Square(k); }),
                       "not finite: it is inf at k = (0, 0)"));
  EXPECT_TRUE(Contains(complaint(periodic, [](PetscInt, const Vector &k) { return Square(k) + 1e-6 * k[1]; }),
                       "not even: it is"));
  EXPECT_TRUE(Contains(complaint(walled, [](PetscInt, const Vector &k) { return k[0] * k[1]; }),
                       "not even in each component"));

  const OwnedMat laplacian = walled.Operator([](PetscInt, const Vector &k) { return -Square(k); });
  Experiment run(walled.dm, walled.Wave({}), "");
  const auto as_mobility = [&] { return ErrorOf([&] { FFED_CALL(TSFFEDSetMobility(run.ts, laplacian)); }); };
  EXPECT_TRUE(Contains(as_mobility(), "The mobility must not be negative, but its symbol is -"));
  FFED_CALL(MatScale(laplacian, -1));
  EXPECT_EQ(as_mobility(), "");
}

}  // namespace
}  // namespace ffed::test::symbol_test
#endif
