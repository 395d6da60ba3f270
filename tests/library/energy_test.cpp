#include "support/grid.hpp"

namespace ffed::test::energy_test {
namespace {

Gradient RandomSystem(Random &random, Index size, int kind) {
  Gradient system;
  system.a = std::pow(10, random.Uniform(0, 3)) * random.Semidefinite(size, size - 1);
  system.well = 1;
  const Matrix definite = Matrix::Identity(size) + random.Semidefinite(size, size);
  const Matrix singular = random.Semidefinite(size, size - 1);
  const auto squares = [](const Matrix &y) {
    return Diagonal(Map(y, [](double value) { return 1 + value * value / 2; }));
  };
  if (kind == 1) system.mass = definite;
  if (kind == 2) system.mobility = singular;
  if (kind == 3) system.metric = [=](const Matrix &y) { return definite + squares(y); };
  if (kind == 4) system.varying_mobility = [=](const Matrix &y) { return singular * squares(y) * singular; };
  return system;
}

// Long steps on a nonconvex energy may have no solution that the iteration finds, and are then cut.
TEST(Energy, IdentityHoldsOnRandomSystemsOverSixDecadesOfStep) {
  const std::array spaces{"", "-ts_ffed_space exponential -ts_ffed_rate -0.01",
                          "-ts_ffed_space trigonometric -ts_ffed_frequency 0.01"};
  Random random(7);
  int uncut = 0;
  constexpr int kTrials = 105;
  for (int trial = 0; trial < kTrials; ++trial) {
    const Index size = 2 + random.Below(4);
    const Gradient system = RandomSystem(random, size, trial % 5);
    const double h = std::pow(10, trial % 7 - 3);
    const int r = 1 + random.Below(4);
    const std::string options = Stages(r) + spaces[r >= 3 ? random.Below(3) : 0] +
                                (random.Below(3) == 0 ? " -ts_ffed_method ffed" : "");
    const Matrix y0 = 1.5 * random.Entries(size);
    Experiment run(y0, options + " -ts_ffed_energy_guard 0 -ts_adapt_type none -ts_max_steps 1 -ts_dt " +
                           std::to_string(h));
    const Matrix y1 = run.Declare(system).Solve(h);
    double dissipation = 0;
    FFED_CALL(TSFFEDGetDissipation(run.ts, &dissipation));
    EXPECT_GT(dissipation, 0) << trial;
    EXPECT_NEAR(system.Energy(y0) - system.Energy(y1), dissipation, 1e-9 * system.Energy(y0))
        << trial << options;
    uncut += run.Time() == h ? 1 : 0;
  }
  EXPECT_GE(uncut, kTrials * 3 / 4);
}

struct History {
  void Record(double energy, const Matrix &y) {
    const double total =
        (Map(y, [](double) { return 1.0; }).Transposed() * y)(0) / static_cast<double>(y.Rows());
    if (energies.empty()) first_mass = total;
    mass_drift = std::max(mass_drift, std::abs(total - first_mass));
    if (!energies.empty()) worst_rise = std::max(worst_rise, energy / energies.back() - 1);
    energies.push_back(energy);
  }

  void Check(const std::string &name) const {
    EXPECT_LT(energies.back(), 0.7 * energies.front()) << name;
    EXPECT_LE(worst_rise, 1e-13) << name;
    EXPECT_LE(mass_drift, 1e-12) << name;
  }

  std::vector<double> energies;
  double first_mass = 0;
  double mass_drift = 0;
  double worst_rise = -1;
};

Matrix OffCritical(const Grid &grid) {
  return Map(grid.Noise(0.2), [](double value) { return value + 0.1; });
}

// The larger grid takes the polynomial preconditioner, and the smaller a factorisation.
TEST(Energy, UndeclaredCahnHilliardKeepsItsLawsAtALooseTolerance) {
  using Form = UndeclaredCahnHilliard::Form;
  for (const auto &[size, options] : std::vector<std::pair<PetscInt, std::string>>{
           {12, ""}, {48, ""}, {12, "-pc_type jacobi -ksp_rtol 1e-2"}}) {
    for (const Form form : {Form::kRhs, Form::kImex, Form::kImplicit}) {
      const Grid grid({size, size}, {Wall::kPeriodic, Wall::kNoFlux});
      Experiment run(grid.dm, OffCritical(grid), "-ts_atol 1e-2 " + options);
      const UndeclaredCahnHilliard host(grid, run, form);
      History history;
      run.Monitor([&](double, const Matrix &y) { history.Record(host.Energy(run.y), y); })
          .Solve(size > 12 ? 60 : 2000);
      history.Check(std::to_string(size) + " form " + std::to_string(static_cast<int>(form)) + options);
    }
  }
}

TEST(Energy, DeclaredCahnHilliardKeepsItsLawsWithoutTheGuard) {
  for (const std::string options :
       {"", "-ts_ffed_fft 0", "-ts_ffed_mfn_type lanczos -pc_type jacobi", "-ts_ffed_method ffed"}) {
    const Grid grid({16, 12}, {Wall::kNoFlux, Wall::kPeriodic});
    Experiment run(grid.dm, OffCritical(grid), "-ts_atol 1e-2 -ts_ffed_energy_guard 0 " + options);
    grid.Declare(run, 1, true);
    History history;
    run.Monitor([&](double, const Matrix &y) {
      double energy = 0;
      FFED_CALL(TSFFEDComputeEnergy(run.ts, run.y, &energy));
      history.Record(energy, y);
    });
    run.Solve(500);
    history.Check(options);
  }
}

PetscInt GuardCount(const Experiment &run) {
  PetscInt count = 0;
  FFED_CALL(TSFFEDGetEnergyGuardCount(run.ts, &count));
  return count;
}

double Square(const Matrix &y) { return y(0) * y(0); }

TEST(Energy, GuardStopsAnUndeclaredProblemWhoseEnergyRises) {
  Experiment run(Column({1}), "-ts_error_if_step_fails 0");
  run.SetRhs([](double, const Matrix &y) { return y; }).SetEnergy(Square).Solve(1);
  EXPECT_EQ(run.Reason(), TS_DIVERGED_STEP_REJECTED);
  EXPECT_EQ(run.State()(0), 1);
  EXPECT_GT(GuardCount(run), 0);
}

TEST(Energy, GuardIsOffForForcedProblems) {
  Gradient system;
  system.a = Rows({{1}});
  system.forcing = [](double t) { return Column({t}); };
  Experiment declared(Column({0}), Tolerance(1e-8));
  EXPECT_NEAR(declared.Declare(system).Solve(2)(0), 1 + std::exp(-2), 1e-7);
  EXPECT_TRUE(Contains(declared.View(), "off (the problem is forced), fired 0 times"));

  Experiment undeclared(Column({0}), Tolerance(1e-8));
  undeclared.SetRhs([&](double t, const Matrix &y) { return system.Velocity(t, y); }).SetEnergy(Square);
  EXPECT_NEAR(undeclared.Solve(2)(0), 1 + std::exp(-2), 1e-7);
  EXPECT_EQ(GuardCount(undeclared), 0);
}

TEST(Energy, GuardIgnoresRoundingAtAMinimumOfZero) {
  Experiment run(Column({0.3, 2}), Tolerance(1e-6));
  run.SetRhs([](double, const Matrix &y) { return Map(y, [](double x) { return 0.7 - x; }); });
  run.SetEnergy([](const Matrix &y) { return y(0) * y(0) + y(1) * y(1) - 1.4 * (y(0) + y(1)) + 0.98; });
  EXPECT_TRUE(Near(run.Solve(1e6), Column({0.7, 0.7}), 1e-12));
  EXPECT_EQ(GuardCount(run), 0);
}

TEST(Energy, MonitorPrintsTheEnergyAndADissipationThatAccountsForItsFall) {
  for (const std::string path : {"-ts_ffed_fft 0", "-ts_ffed_fft 1", "-ts_adapt_type none -ts_dt 0.5"}) {
    const TemporaryFile file;
    {
      const Grid grid({12}, {Wall::kPeriodic});
      Experiment run(grid.dm, grid.Noise(0.5),
                     Tolerance(1e-8) + path + " -ts_ffed_monitor_energy ascii:" + file.path);
      grid.Declare(run, 1, true);
      FFED_CALL(TSFFEDSetEnergyScale(run.ts, 0.25));
      run.Solve(5);
    }
    std::istringstream lines(file.Read());
    std::string word;
    int step = 0;
    double t = 0;
    double previous = 0;
    for (double energy = 0, dissipation = 0;
         lines >> step >> word >> word >> t >> word >> energy >> word >> dissipation; previous = energy) {
      EXPECT_NEAR(dissipation, step == 0 ? 0 : previous - energy, 1e-7) << path;
    }
    EXPECT_EQ(t, 5) << path;
  }
}

}  // namespace
}  // namespace ffed::test::energy_test
