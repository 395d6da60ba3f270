// Random stiff, coupled, strongly heterogeneous gradient systems, run until they rest. Whatever the linear
// model, a run that succeeds keeps the promise of the tolerance.
//
// FFED_TEST_SEEDS="first last [steps]" in the environment runs other seeds, and prints a line for each run.
#include <map>
#include <numeric>
#include <sstream>

#include "support/fields.hpp"
#include "support/radau.hpp"

namespace ffed::test::random_systems_test {
namespace {

constexpr PetscInt kCells = 9;
constexpr std::array kTimes{1e-3, 0.03, 0.3, 3.0, 30.0, 1e3, 1e5, 1e7};

double Decades(Random &random, double low, double high) { return std::pow(10, random.Uniform(low, high)); }

// y' = -K (A y + grad V) on a line. In each cell the first field lies in a double well, and a fast reaction
// ties each other field to a function of the one before.
class RandomSystem {
 public:
  explicit RandomSystem(unsigned seed) : is_uniform(seed % 2 == 0), random_(seed) {
    fields = 2 + random_.Below(2);
    is_periodic = random_.Below(2) == 0;
    a_ = Diffusion(-1, 1.5);
    const auto kind = seed / 2 % 3;
    mobility_ = kind == 0 ? Diffusion(-1, 0) : Matrix::Identity(Size());
    for (Index i = 0; kind == 1 && !is_uniform && i < Size(); ++i) mobility_(i, i) = Decades(random_, -2, 0);
    const double fastest = random_.Uniform(1.5, 7);
    const double spread = random_.Uniform(0, 3);
    const double deepest = random_.Uniform(-2, 0.5);
    strengths_ = Matrix::Generate(fields, kCells, [&](Index field, Index) {
      return field == 0 ? Decades(random_, deepest - 2, deepest)
                        : Decades(random_, fastest - spread, fastest);
    });
    bend_ = random_.Below(2) * random_.Uniform(-0.3, 0.3);
    // A start on the slow manifold gives no transient that would warn of the stiffness.
    const double offset = random_.Below(3) == 0 ? 0.1 : 0;
    const double mean = random_.Uniform(-0.7, 0.7);
    start = Matrix(Size(), 1);
    for (Index i = 0; i < Size(); ++i)
      start(i) = i % fields == 0 ? mean + random_.Uniform(-0.8, 0.8)
                                 : Tie(start(i - 1)) + offset * random_.Uniform(-1, 1);
    tolerance = std::pow(10, -3 - random_.Below(4));
    const auto [values, vectors] = SymmetricEigensystem(mobility_);
    root_ = vectors * Diagonal(Map(values, [](double x) { return std::sqrt(std::max(x, 0.0)); }));
  }

  Matrix Velocity(const Matrix &y) const {
    Matrix force = a_ * y;
    for (Index cell = 0; cell < kCells; ++cell) {
      const Cell local = At(cell, &y(cell * fields), 1);
      for (Index i = 0; i < fields; ++i) force(cell * fields + i) += local.gradient[i];
    }
    return -1.0 * (mobility_ * force);
  }
  Matrix Jacobian(const Matrix &y) const { return -1.0 * (mobility_ * Hessian(y)); }
  // The rate at which the fastest disturbance grows.
  double Growth(const Matrix &y) const {
    return -SymmetricEigensystem(root_.Transposed() * Hessian(y) * root_).values(0);
  }

  double FastestRate() const { return MaxNorm(strengths_); }

  void Pose(Experiment &run, bool declared) {
    if (!declared) {
      run.SetRhs([this](double, const Matrix &y) { return Velocity(y); },
                 [this](double, const Matrix &y) { return Jacobian(y); });
      return;
    }
    FFED_CALL(DMDAGetCorners(DmOf(run.ts), &first_cell_, nullptr, nullptr, nullptr, nullptr, nullptr));
    FFED_CALL(TSFFEDSetBlockGradientSystem(run.ts, run.MakeMatrix(a_), fields, Density, Density, this));
    if (MaxNorm(mobility_ - Matrix::Identity(Size())) > 0)
      FFED_CALL(TSFFEDSetMobility(run.ts, run.MakeMatrix(mobility_)));
  }

  PetscInt fields = 0;
  // Whether A and K have constant coefficients, as the exact transform model needs.
  bool is_uniform;
  bool is_periodic = false;
  double tolerance = 0;
  Matrix start;

 private:
  struct Cell {
    double value = 0;
    std::array<double, 3> gradient{};
    std::array<std::array<double, 3>, 3> hessian{};
  };

  Index Size() const { return kCells * fields; }
  double Tie(double x) const { return x + bend_ * x * x; }

  // Unless it is uniform, its faces vary by two decades, and two of them are thin barriers to all fields.
  Matrix Diffusion(double low, double high) {
    Matrix matrix(Size(), Size());
    const std::array barriers{random_.Below(kCells), random_.Below(kCells)};
    for (Index field = 0; field < fields; ++field) {
      const double typical = Decades(random_, low, high);
      for (Index face = 0; face < (is_periodic ? kCells : kCells - 1); ++face) {
        const bool is_barrier = face == barriers[0] || face == barriers[1];
        const double weight = typical * (is_uniform   ? 1
                                         : is_barrier ? Decades(random_, -5, -3)
                                                      : Decades(random_, -1, 1));
        const Index left = face * fields + field;
        const Index right = (left + fields) % Size();
        matrix(left, left) += weight;
        matrix(right, right) += weight;
        matrix(left, right) = matrix(right, left) = -weight;
      }
    }
    return matrix;
  }

  Cell At(Index cell, const double *y, Index stride) const {
    Cell local;
    const double depth = strengths_(0, cell);
    const double excess = y[0] * y[0] - 1;
    local.value = depth * excess * excess / 4;
    local.gradient[0] = depth * excess * y[0];
    local.hessian[0][0] = depth * (3 * excess + 2);
    for (Index i = 1; i < fields; ++i) {
      const double rate = strengths_(i, cell);
      const double gap = y[i * stride] - Tie(y[(i - 1) * stride]);
      const double slope = 1 + 2 * bend_ * y[(i - 1) * stride];
      local.value += rate * gap * gap / 2;
      local.gradient[i] += rate * gap;
      local.gradient[i - 1] -= rate * gap * slope;
      local.hessian[i][i] += rate;
      local.hessian[i - 1][i - 1] += rate * (slope * slope - 2 * bend_ * gap);
      local.hessian[i][i - 1] = local.hessian[i - 1][i] = -rate * slope;
    }
    return local;
  }

  Matrix Hessian(const Matrix &y) const {
    Matrix hessian = a_;
    for (Index cell = 0; cell < kCells; ++cell) {
      const Cell local = At(cell, &y(cell * fields), 1);
      for (Index i = 0; i < fields; ++i) {
        for (Index j = 0; j < fields; ++j)
          hessian(cell * fields + i, cell * fields + j) += local.hessian[i][j];
      }
    }
    return hessian;
  }

  static PetscErrorCode Density(PetscInt derivative, PetscInt first, PetscInt count, const double *y,
                                double *result, void *context) {
    const auto &self = *static_cast<RandomSystem *>(context);
    for (Index k = 0; k < count; ++k) {
      const Cell local = self.At(self.first_cell_ + first + k, y + k, count);
      if (derivative == 0) result[k] = local.value;
      for (Index i = 0; i < self.fields; ++i) {
        if (derivative == 1) result[i * count + k] = local.gradient[i];
        for (Index j = 0; derivative == 2 && j < self.fields; ++j)
          result[(i * self.fields + j) * count + k] = local.hessian[i][j];
      }
    }
    return PETSC_SUCCESS;
  }

  Random random_;
  Matrix a_;
  Matrix mobility_;
  Matrix root_;       // times its transpose is K
  Matrix strengths_;  // of the well and the reactions, by cell
  double bend_ = 0;
  PetscInt first_cell_ = 0;
};

// The reference solution at one time.
struct Truth {
  explicit Truth(const RandomSystem &posed)
      : system(&posed),
        radau([&posed](const Matrix &y) { return posed.Velocity(y); },
              [&posed](const Matrix &y) { return posed.Jacobian(y); }, posed.start, 0.03 * posed.tolerance) {}

  Truth At(double t) const {
    Truth later = *this;
    later.state = later.radau.Advance(t, [&](double h, const Matrix &y) {
      const double growth = system->Growth(y);
      // A smaller eigenvalue may be rounding.
      if (std::abs(growth) > 1e-7)
        later.amplification = std::max(1.0, later.amplification * std::exp(h * growth));
    });
    return later;
  }
  // In the norm of the TS, and in units of the tolerance times the amplification.
  double ErrorOf(const Matrix &y) const {
    return (y - state).Norm() / std::sqrt(static_cast<double>(y.Rows())) / system->tolerance / amplification;
  }

  const RandomSystem *system;
  Radau radau;
  Matrix state;
  // The most by which the flow can have magnified an error since it was made.
  double amplification = 1;
};

struct Outcome {
  bool succeeded = true;
  long steps_on_model = 0;
  double worst = 0;
};

// A model that is forced on a problem that it does not suit may need millions of steps. So it is judged after
// a limited number, and the Krylov model goes on from there. truth is at the start, and then at each of
// kTimes.
Outcome Follow(Experiment &run, const std::string &model, PetscInt steps_on_model,
               const std::vector<Truth> &truth) {
  Outcome outcome;
  const auto judge = [&](const Truth &right) {
    const double error = right.ErrorOf(run.State());
    EXPECT_LE(error, 10) << "at t = " << run.Time();
    outcome.worst = std::max(outcome.worst, error);
  };
  bool is_relieved = false;
  FFED_CALL(TSSetMaxSteps(run.ts, steps_on_model));
  for (size_t k = 0; k < kTimes.size() && outcome.succeeded; ++k) {
    run.Solve(kTimes[k]);
    if (!is_relieved) outcome.steps_on_model = model == "auto" ? run.StepCount() : StepsOn(run, model);
    if (!is_relieved && run.Reason() > 0 && run.StepCount() == steps_on_model) {
      is_relieved = true;
      judge(truth[k].At(run.Time()));
      FFED_CALL(TSFFEDSetLinearModel(run.ts, TS_FFED_LINEAR_MODEL_KRYLOV));
      FFED_CALL(TSSetMaxSteps(run.ts, steps_on_model + 700));
      run.Solve(kTimes[k]);
    }
    outcome.succeeded = run.Reason() == TS_CONVERGED_TIME;
    if (outcome.succeeded) judge(truth[k + 1]);
  }
  return outcome;
}

struct Tally {
  int runs = 0;
  int successes = 0;
  int served = 0;  // runs in which the model took steps
};

TEST(RandomSystems, ARunThatSucceedsIsWithinTheTolerance) {
  unsigned first = 1;
  unsigned last = PetscGlobalSize == 1 ? 6 : 2;
  PetscInt steps_on_model = 80;
  const char *chosen = std::getenv("FFED_TEST_SEEDS");
  if (chosen) std::istringstream(chosen) >> first >> last >> steps_on_model;

  std::vector<unsigned> seeds(last - first + 1);
  std::iota(seeds.begin(), seeds.end(), first);
  // At its rest, rounding in the function raises the energy whatever the step.
  if (!chosen && PetscGlobalSize == 1) seeds.push_back(49);

  std::map<std::string, Tally> tallies;
  size_t sharp_samples = 0;
  for (const unsigned seed : seeds) {
    RandomSystem system(seed);
    std::vector<Truth> truth{Truth(system)};
    for (const double t : kTimes) {
      truth.push_back(truth.back().At(t));
      sharp_samples += truth.back().amplification < 3 ? 1 : 0;
    }
    EXPECT_LT(MaxNorm(system.Velocity(truth.back().state)), 1e-6) << "seed " << seed << " is not at rest";
    const Grid grid({kCells}, {system.is_periodic ? Wall::kPeriodic : Wall::kNoFlux});
    const auto dm = Calculus(grid).WithFields(system.fields);
    for (const std::string label : {"auto", "transform", "polynomial", "krylov", "far too stiff"}) {
      const bool is_bad = label == "far too stiff";
      const std::string model = is_bad ? "transform" : label;
      if (model == "transform" && !FFED_HAVE_FFTW) continue;
      for (const bool declared : {true, false}) {
        // Only the exact model takes a shift, and only it gives auto a choice on a grid this small.
        if ((is_bad || model == "auto") && !(declared && system.is_uniform)) continue;
        const std::string title =
            "seed " + std::to_string(seed) + ", " + label + (declared ? ", declared" : ", undeclared");
        SCOPED_TRACE(title);
        if (chosen) std::cout << title << std::endl;
        Experiment run(dm, system.start,
                       Tolerance(system.tolerance) +
                           "-ts_dt 1e-6 -ts_error_if_step_fails 0 -ts_ffed_linear_model " + model);
        system.Pose(run, declared);
        if (is_bad) FFED_CALL(TSFFEDSetShift(run.ts, 30 * system.FastestRate()));
        const Outcome outcome = Follow(run, model, steps_on_model, truth);
        Tally &tally = tallies[label];
        ++tally.runs;
        tally.successes += outcome.succeeded ? 1 : 0;
        tally.served += outcome.steps_on_model > 0 ? 1 : 0;
        if (!chosen) continue;
        std::cout << "  " << TSConvergedReasons[run.Reason()] << " at " << run.Time() << ", tolerance "
                  << system.tolerance << ", error " << outcome.worst << ", steps " << outcome.steps_on_model
                  << " of " << run.StepCount() << ", iterations " << run.NonlinearIterations() << std::endl;
      }
    }
  }
  for (const auto &[label, tally] : tallies) {
    EXPECT_EQ(tally.successes, tally.runs) << label;
    EXPECT_GE(3 * tally.served, 2 * tally.runs) << label;
  }
  // Amplification must not excuse everything.
  EXPECT_GT(2 * sharp_samples, seeds.size() * kTimes.size());
}

}  // namespace
}  // namespace ffed::test::random_systems_test
