#include "support/problems.hpp"

namespace ffed::test::property_test {
namespace {

// Random systems, declared or not, under random options, on a random number of the ranks.
TEST(Property, AnswerMeetsTheToleranceAndTheEnergyNeverRises) {
  const std::vector<std::vector<std::string>> choices{
      {"", "", "-ts_ffed_method ffed"},
      {Stages(2), Stages(3), Stages(4), Stages(6)},
      {"", "", "-ts_ffed_space exponential -ts_ffed_rate -1"},
      {"", "-ts_ffed_mfn_type lanczos", "-ts_ffed_mfn_type arnoldi", "-ts_ffed_mfn_type sinvert",
       "-ts_ffed_mfn_type krylov"},
      {"", "", "-pc_type jacobi", "-ksp_type bcgs -pc_type none", "-snes_type newtonls"},
      {"-ts_dt 1e-8", "-ts_dt 1e-2", "-ts_dt 10"}};
  for (unsigned seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const Index size = 1 + random.Below(7);
    Gradient system;
    system.a = std::pow(10, random.Uniform(-1, 2)) *
               random.Semidefinite(size, 1 + random.Below(static_cast<int>(size)));
    system.well = random.Uniform(0, 2);
    system.style = static_cast<Gradient::Style>(random.Below(3));
    system.shells = random.Below(4) == 0;
    if (random.Below(3) == 0) system.mass = Matrix::Identity(size) + random.Semidefinite(size, size);
    if (system.mass.Rows() == 0 && random.Below(2) == 0)
      system.mobility = random.Semidefinite(size, std::max<Index>(1, size - 1));
    const double tolerance = std::pow(10, random.Uniform(-8, -3));
    std::string options = Tolerance(tolerance) + "-ts_ffed_energy_guard 0";
    for (const auto &choice : choices) options += " " + choice[random.Below(static_cast<int>(choice.size()))];
    const Matrix start = 1.5 * random.Entries(size);
    const bool declared = random.Below(3) > 0;

    MPI_Comm comm = MPI_COMM_NULL;
    const bool takes_part = PetscGlobalRank <= random.Below(3);
    FFED_MPI(MPI_Comm_split(PETSC_COMM_WORLD, takes_part ? 0 : MPI_UNDEFINED, 0, &comm));
    if (!takes_part) continue;
    {
      SCOPED_TRACE("seed " + std::to_string(seed) + options);
      Experiment run(start, options, comm);
      if (declared) {
        run.Declare(system);
      } else {
        run.SetRhs([&](double t, const Matrix &y) { return system.Velocity(t, y); });
      }
      double energy = kInfinity;
      run.Monitor([&](double, const Matrix &y) {
        EXPECT_LE(system.Energy(y), std::exchange(energy, system.Energy(y) + 1e-12));
      });
      EXPECT_TRUE(Near(run.Solve(1), Reference(system, start, 1, 400), 20 * tolerance));
    }
    FFED_MPI(MPI_Comm_free(&comm));
  }
}

}  // namespace
}  // namespace ffed::test::property_test
