// Undeclared problems with a slow mode that a linear model takes for a stiff one, and rough ones. The right
// values are those on which other integrators agree at tight tolerances.
#include <numeric>

#include "support/fields.hpp"

namespace ffed::test::soft_modes_test {
namespace {

using OwnedDm = Owned<DM, DMDestroy>;

// The ranks share the rows, so that a global vector is in the natural order.
OwnedDm Square(PetscInt n, PetscInt fields, DMDAStencilType stencil) {
  OwnedDm dm;
  FFED_CALL(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, stencil, n, n, 1, PETSC_DECIDE,
                         fields, 1, nullptr, nullptr, dm.Out()));
  FFED_CALL(DMSetUp(dm));
  return dm;
}

template <typename Entry>
Matrix OnLine(Index size, Entry entry) {
  return Matrix::Generate(size, 1, [&](Index i, Index) { return entry(i); });
}

template <typename Entry>
Matrix OnSquare(Index n, Entry entry) {
  Matrix values(n * n, 1);
  for (Index k = 0; k < n * n; ++k) values(k) = entry(k % n, k / n);
  return values;
}

// Of the first n entries, with no flux through their ends.
double SecondDifference(const Matrix &u, Index i, Index n) {
  return u(std::max<Index>(i - 1, 0)) + u(std::min(i + 1, n - 1)) - 2 * u(i);
}

std::string BothTolerances(const std::string &tolerance) {
  return " -ts_max_steps 20000 -ts_atol " + tolerance + " -ts_rtol " + tolerance;
}

// A program's own Jacobian, which is exact and sparse.
class SparseJacobian {
 public:
  using Add = std::function<void(Index row, Index column, double value)>;
  using Entries = std::function<void(const Matrix &y, const Matrix &ydot, double shift, const Add &add)>;

  SparseJacobian(Experiment &run, bool implicit, Entries entries) : entries_(std::move(entries)) {
    OwnedMat matrix;
    const auto local = static_cast<PetscInt>(LocalSize(run.y));
    FFED_CALL(MatCreateAIJ(PETSC_COMM_WORLD, local, local, PETSC_DETERMINE, PETSC_DETERMINE, 4, nullptr, 4,
                           nullptr, matrix.Out()));
    Assemble(run.y, run.y, 1, matrix);
    const auto of_rhs = [](TS, double, Vec y, Mat, Mat out, void *self) {
      return Guard([&] { static_cast<SparseJacobian *>(self)->Assemble(y, y, 0, out); });
    };
    const auto of_residual = [](TS, double, Vec y, Vec ydot, double shift, Mat, Mat out, void *self) {
      return Guard([&] { static_cast<SparseJacobian *>(self)->Assemble(y, ydot, shift, out); });
    };
    FFED_CALL(implicit ? TSSetIJacobian(run.ts, matrix, matrix, of_residual, this)
                       : TSSetRHSJacobian(run.ts, matrix, matrix, of_rhs, this));
  }

 private:
  void Assemble(Vec y, Vec ydot, double shift, Mat matrix) const {
    PetscInt first = 0;
    PetscInt last = 0;
    FFED_CALL(MatGetOwnershipRange(matrix, &first, &last));
    FFED_CALL(MatZeroEntries(matrix));
    entries_(Gather(y), Gather(ydot), shift, [&](Index row, Index column, double value) {
      if (row < first || row >= last) return;
      FFED_CALL(
          MatSetValue(matrix, static_cast<PetscInt>(row), static_cast<PetscInt>(column), value, ADD_VALUES));
    });
    FFED_CALL(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    FFED_CALL(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  }

  Entries entries_;
};

void AddSecondDifference(Index n, double weight, const SparseJacobian::Add &add) {
  for (Index i = 0; i < n; ++i) {
    add(i, std::max<Index>(i - 1, 0), weight);
    add(i, std::min(i + 1, n - 1), weight);
    add(i, i, -2 * weight);
  }
}

// Two diffusing species, with 2a <-> b at the rate 1e6. Gives a in the first cell.
double FastDimer(const std::string &options) {
  constexpr Index kN = 40;
  const auto wave = [](Index i) { return std::cos(kPi * (static_cast<double>(i) + 0.5) / kN); };
  const Matrix a = OnSquare(kN, [&](Index i, Index j) { return 1 + 0.9 * wave(i) * wave(j); });
  Experiment run(Square(kN, 2, DMDA_STENCIL_STAR), Interleaved({a, Times(a, a)}), options);
  run.SetRhs([](double, const Matrix &y) {
    Matrix rate(y.Rows(), 1);
    for (Index k = 0; k < kN * kN; ++k) {
      const Index i = k % kN;
      const Index j = k / kN;
      const double reaction = 1e6 * (y(2 * k) * y(2 * k) - y(2 * k + 1));
      for (const Index field : {0, 1}) {
        const auto at = [&](bool is_inside, Index offset) {
          return y(2 * (is_inside ? k + offset : k) + field);
        };
        const double laplace =
            kN * kN *
            (at(i > 0, -1) + at(i < kN - 1, 1) + at(j > 0, -kN) + at(j < kN - 1, kN) - 4 * at(true, 0));
        rate(2 * k + field) = field == 0 ? laplace - 2 * reaction : 0.1 * laplace + reaction;
      }
    }
    return rate;
  });
  return run.Solve(0.1)(0);
}

TEST(SoftModes, FastDimer) { EXPECT_NEAR(FastDimer("-ts_dt 1e-6"), 1.591097, 3e-3); }

TEST(SoftModes, FastDimerAtFixedSteps) {
  EXPECT_NEAR(FastDimer("-ts_adapt_type none -ts_dt 0.01"), 1.591097, 1e-3);
}

// Nine round cells leak through membranes that conduct 1e-5 as well as the bulk.
TEST(SoftModes, Membranes) {
  constexpr Index kN = 48;
  const auto offset = [](Index i) { return (static_cast<double>(i % 16) + 0.5) / 16 - 0.5; };
  const Matrix inside =
      OnSquare(kN, [&](Index i, Index j) { return std::hypot(offset(i), offset(j)) < 0.3 ? 1.0 : 0.0; });
  Experiment run(Square(kN, 1, DMDA_STENCIL_STAR), inside, "-ts_dt 7e-4");
  run.SetRhs([&](double, const Matrix &u) {
    return OnSquare(kN, [&](Index i, Index j) {
      const Index k = i + kN * j;
      const auto flux = [&](bool is_open, Index from) {
        return is_open ? (inside(from) == inside(k) ? 1 : 1e-5) * (u(from) - u(k)) : 0;
      };
      return kN * kN *
             (flux(i > 0, k - 1) + flux(i < kN - 1, k + 1) + flux(j > 0, k - kN) + flux(j < kN - 1, k + kN));
    });
  });
  EXPECT_NEAR(Mean(Times(run.Solve(70), inside)) / Mean(inside), 0.507131, 2e-3);
}

// Heat flows 1e8 times as well along the diagonal. That levels each diagonal, which leaves a problem on a
// line.
TEST(SoftModes, DiagonalFibres) {
  constexpr Index kN = 40;
  constexpr double kEnd = 0.02;
  const auto profile = [](Index diagonal) { return std::cos(3.0 * static_cast<double>(diagonal) / kN); };
  Experiment run(Square(kN, 1, DMDA_STENCIL_BOX),
                 OnSquare(kN, [&](Index i, Index j) { return profile(i - j); }), "-ts_dt 2e-7");
  int calls = 0;
  run.SetRhs([&](double, const Matrix &u) {
    ++calls;
    return OnSquare(kN, [&](Index i, Index j) {
      const Index k = i + kN * j;
      const auto flux = [&](bool is_open, Index offset) { return is_open ? u(k + offset) - u(k) : 0; };
      return kN * kN *
             (flux(i > 0, -1) + flux(i < kN - 1, 1) + flux(j > 0, -kN) + flux(j < kN - 1, kN) +
              1e8 * (flux(i > 0 && j > 0, -kN - 1) + flux(i < kN - 1 && j < kN - 1, kN + 1)));
    });
  });
  const Matrix u = run.Solve(kEnd);
  EXPECT_LE(calls, 3000);

  constexpr Index kDiagonals = 2 * kN - 1;
  const Matrix lengths =
      OnLine(kDiagonals, [](Index d) { return static_cast<double>(kN - std::abs(d - kN + 1)); });
  Matrix stiffness(kDiagonals, kDiagonals);
  for (Index d = 0; d + 1 < kDiagonals; ++d) {
    const double faces = 2 * kN * kN * std::min(lengths(d), lengths(d + 1));
    stiffness(d, d) += faces;
    stiffness(d + 1, d + 1) += faces;
    stiffness(d, d + 1) = stiffness(d + 1, d) = -faces;
  }
  const Matrix line = Relax(stiffness, Diagonal(lengths), kEnd,
                            OnLine(kDiagonals, [&](Index d) { return profile(d - kN + 1); }));
  EXPECT_TRUE(Near(u, OnSquare(kN, [&](Index i, Index j) { return line(i - j + kN - 1); }), 1e-3));
}

// A front runs into the unstable state 0, where any error that is not small beside the solution grows.
TEST(SoftModes, LogisticFront) {
  constexpr Index kN = 800;
  const Grid grid({kN}, {Wall::kNoFlux});
  Experiment run(grid.dm, OnLine(kN, [](Index i) { return i < 20 ? 1.0 : 0.0; }),
                 "-ts_dt 1e-3" + BothTolerances("1e-6"));
  run.SetRhs([](double, const Matrix &u) {
    return OnLine(kN, [&](Index i) { return 4 * SecondDifference(u, i, kN) + u(i) * (1 - u(i)); });
  });
  const SparseJacobian jacobian(run, false, [](const Matrix &u, const Matrix &, double, const auto &add) {
    AddSecondDifference(kN, 4, add);
    for (Index i = 0; i < kN; ++i) add(i, i, 1 - 2 * u(i));
  });
  EXPECT_NEAR(Mean(run.Solve(50)), 0.256064, 0.01);
}

// Melting from a warm wall, with a heat capacity that jumps 5000-fold within 0.01 of the melting point.
TEST(SoftModes, LatentHeat) {
  constexpr Index kN = 30;
  const auto capacity = [](double temperature) { return std::abs(temperature) < 0.01 ? 5001.0 : 1.0; };
  const Grid grid({kN}, {Wall::kNoFlux});
  Experiment run(grid.dm, OnLine(kN, [](Index) { return -0.5; }), "-ts_dt 1e-6" + BothTolerances("1e-6"));
  run.SetImplicit([&](double, const Matrix &u, const Matrix &rate) {
    return OnLine(kN, [&](Index i) {
      return capacity(u(i)) * rate(i) -
             kN * kN * (SecondDifference(u, i, kN) + (i == 0 ? 2 * (1 - u(0)) : 0));
    });
  });
  const SparseJacobian jacobian(run, true,
                                [&](const Matrix &u, const Matrix &, double shift, const auto &add) {
                                  AddSecondDifference(kN, -kN * kN, add);
                                  add(0, 0, 2 * kN * kN);
                                  for (Index i = 0; i < kN; ++i) add(i, i, shift * capacity(u(i)));
                                });
  EXPECT_NEAR(Mean(run.Solve(2)), 0.083592, 2e-4);
  EXPECT_EQ(run.Time(), 2);
}

// Richards' equation for the head in clay loam under a pond, by van Genuchten and Mualem. The conductivity
// has an infinite slope at saturation. Number is complex to give derivatives.
template <typename Number>
std::vector<Number> SoilResidual(const std::vector<Number> &head, const Matrix &rate) {
  constexpr double kAlpha = 1.9;
  constexpr double kShape = 1.31;
  constexpr double kM = 1 - 1 / kShape;
  const auto n = static_cast<double>(head.size());
  const auto suction = [&](Number h) { return kAlpha * (std::real(h) < -1e-30 ? -h : Number(1e-30)); };
  const auto conductivity = [&](Number h) {
    const Number z = std::pow(suction(h), kShape);
    const Number open = 1.0 - std::pow(z / (1.0 + z), kM);
    return 0.062 * std::pow(1.0 + z, -kM / 2) * open * open;
  };
  std::vector<Number> residual(head.size());
  Number above = 0.01;
  Number k_above = conductivity(above);
  for (size_t i = 0; i < head.size(); ++i) {
    const Number k = conductivity(head[i]);
    const Number inflow = n * (k + k_above) / 2.0 * (1.0 - n * (head[i] - above));
    const Number s = suction(head[i]);
    const Number storage = 0.352 * kM * kShape * kAlpha * std::pow(s, kShape - 1) *
                               std::pow(1.0 + std::pow(s, kShape), -kM - 1) +
                           1e-4;
    residual[i] = storage * rate(static_cast<Index>(i)) - inflow;
    if (i > 0) residual[i - 1] += inflow;
    above = head[i];
    k_above = k;
  }
  residual.back() += n * k_above;
  return residual;
}

TEST(SoftModes, PondedSoil) {
  if (PetscGlobalSize > 1) GTEST_SKIP() << "Its many steps are slow on several ranks";
  constexpr Index kN = 60;
  const Grid grid({kN}, {Wall::kNoFlux});
  Experiment run(grid.dm, OnLine(kN, [](Index) { return -1.0; }), "-ts_dt 1e-6" + BothTolerances("1e-5"));
  const auto residual = [](double, const Matrix &head, const Matrix &rate) {
    const std::vector<double> values = SoilResidual(std::vector(head.Data(), head.Data() + kN), rate);
    return OnLine(kN, [&](Index i) { return values[i]; });
  };
  run.SetImplicit(residual);
  const SparseJacobian jacobian(
      run, true, [&](const Matrix &head, const Matrix &rate, double shift, const auto &add) {
        for (Index colour = 0; colour < 3; ++colour) {
          std::vector<Complex> probe(head.Data(), head.Data() + kN);
          for (Index j = colour; j < kN; j += 3) probe[j] += Complex(0, 1e-40);
          const std::vector<Complex> values = SoilResidual(probe, rate);
          for (Index j = colour; j < kN; j += 3) {
            for (Index i = std::max<Index>(j - 1, 0); i < std::min(j + 2, kN); ++i)
              add(i, j, 1e40 * values[i].imag());
          }
        }
        const Matrix storage =
            residual(0, head, OnLine(kN, [](Index) { return 1.0; })) - residual(0, head, Matrix(kN, 1));
        for (Index i = 0; i < kN; ++i) add(i, i, shift * storage(i));
      });
  EXPECT_NEAR(Mean(run.Solve(0.5)), -0.571644, 1e-3);
  EXPECT_EQ(run.Time(), 0.5);
}

// An Aliev-Panfilov cable is all zeros until a stimulus switches on at one end.
TEST(SoftModes, PacedCable) {
  constexpr Index kN = 200;
  Experiment run(Matrix(2 * kN, 1), BothTolerances("1e-6"));
  const auto recovery = [](double v, double w) { return 0.002 + 0.2 * w / (v + 0.3); };
  const auto drive = [](double v, double w) { return -w - 8 * v * (v - 1.15); };
  run.SetRhs([&](double t, const Matrix &y) {
    return OnLine(2 * kN, [&](Index k) {
      const double v = y(k % kN);
      const double w = y(kN + k % kN);
      if (k >= kN) return recovery(v, w) * drive(v, w);
      return 4 * SecondDifference(y, k, kN) + 8 * v * (v - 0.15) * (1 - v) - v * w +
             (k < 6 && t >= 15 ? 0.5 : 0);
    });
  });
  const SparseJacobian jacobian(run, false, [&](const Matrix &y, const Matrix &, double, const auto &add) {
    AddSecondDifference(kN, 4, add);
    for (Index i = 0; i < kN; ++i) {
      const double v = y(i);
      const double w = y(kN + i);
      add(i, i, (18.4 - 24 * v) * v - 1.2 - w);
      add(i, kN + i, -v);
      add(kN + i, i, recovery(v, w) * (9.2 - 16 * v) - 0.2 * w * drive(v, w) / std::pow(v + 0.3, 2));
      add(kN + i, kN + i, 0.2 * drive(v, w) / (v + 0.3) - recovery(v, w));
    }
  });
  EXPECT_NEAR(Mean(run.Solve(45).Top(kN)), 0.336274, 2e-4);
  EXPECT_EQ(run.Time(), 45);
}

// Cahn-Hilliard far into coarsening, where ffed does not know the energy and no guard protects it.
class Coarsening {
 public:
  static constexpr Index kN = 48;

  Coarsening() {
    FFED_CALL(MatMatMult(laplacian_, laplacian_, MAT_INITIAL_MATRIX, PETSC_DEFAULT, biharmonic_.Out()));
    FFED_CALL(MatDuplicate(laplacian_, MAT_COPY_VALUES, scaled_.Out()));
    FFED_CALL(MatCreateVecs(laplacian_, work_.Out(), potential_.Out()));
  }

  // The finaliser of a common hash, which gives the same start on any platform.
  static double Noise(Index k) {
    uint64_t z = static_cast<uint64_t>(k + 1) * 0x9E3779B97F4A7C15;
    z = (z ^ z >> 31) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 29) * 0x94D049BB133111EB;
    return static_cast<double>((z ^ z >> 32) >> 11) * 0x1p-52 - 1;
  }

  void Pose(Experiment &run) {
    const auto rhs = [](TS, double, Vec c, Vec rate, void *context) {
      return Guard([&] {
        auto &self = *static_cast<Coarsening *>(context);
        FFED_CALL(MatMult(self.laplacian_, c, self.potential_));
        FFED_CALL(VecAXPBY(self.potential_, -5, -10, self.Well(1, c)));
        FFED_CALL(MatMult(self.laplacian_, self.potential_, rate));
      });
    };
    const auto jacobian = [](TS, double, Vec c, Mat, Mat out, void *context) {
      return Guard([&] {
        auto &self = *static_cast<Coarsening *>(context);
        FFED_CALL(MatCopy(self.laplacian_, self.scaled_, SAME_NONZERO_PATTERN));
        FFED_CALL(MatDiagonalScale(self.scaled_, nullptr, self.Well(2, c)));
        FFED_CALL(MatCopy(self.biharmonic_, out, SAME_NONZERO_PATTERN));
        FFED_CALL(MatScale(out, -10));
        FFED_CALL(MatAXPY(out, -5, self.scaled_, SUBSET_NONZERO_PATTERN));
      });
    };
    OwnedMat matrix;
    FFED_CALL(MatDuplicate(biharmonic_, MAT_COPY_VALUES, matrix.Out()));
    FFED_CALL(TSSetRHSFunction(run.ts, nullptr, rhs, this));
    FFED_CALL(TSSetRHSJacobian(run.ts, matrix, matrix, jacobian, this));
  }

  double Energy(Vec c) {
    FFED_CALL(MatMult(laplacian_, c, potential_));
    return Fetch(VecSum, Well(0, c)) + Dot(c, potential_);
  }

  Grid grid{{kN, kN}, {Wall::kPeriodic, Wall::kPeriodic}, 1};

 private:
  // Of 5 (c - 0.3)^2 (0.7 - c)^2.
  Vec Well(int derivative, Vec c) {
    const Inputs in(c);
    std::transform(in[0], in[0] + in.Length(), Outputs(work_)[0], [&](double x) {
      const double p = (x - 0.3) * (0.7 - x);
      const double slope = 1 - 2 * x;
      return derivative == 0 ? 5 * p * p : derivative == 1 ? 10 * p * slope : 10 * (slope * slope - 2 * p);
    });
    return work_;
  }

  OwnedMat laplacian_ = grid.Laplacian(1);
  OwnedMat biharmonic_;
  OwnedMat scaled_;
  OwnedVec work_;
  OwnedVec potential_;
};

TEST(SoftModes, EnergyFallsInLateLongSteps) {
  if (PetscGlobalSize > 1) GTEST_SKIP() << "Its many steps are slow on several ranks";
  Coarsening problem;
  Experiment run(
      problem.grid.dm,
      OnLine(Coarsening::kN * Coarsening::kN, [](Index k) { return 0.5 + 0.05 * Coarsening::Noise(k); }), "");
  problem.Pose(run);
  std::vector<double> energies;
  run.Monitor([&](double, const Matrix &) {
    energies.push_back(problem.Energy(Fetch(TSGetSolution, run.ts.Get())));
  });
  run.Solve(1e6);
  EXPECT_EQ(run.Time(), 1e6);
  EXPECT_LT(energies.back(), energies.front() / 2);
  std::adjacent_difference(energies.begin(), energies.end(), energies.begin());
  EXPECT_LE(*std::max_element(energies.begin() + 1, energies.end()), 1e-9);
}

}  // namespace
}  // namespace ffed::test::soft_modes_test
