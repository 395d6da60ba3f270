// Problems of the kinds on which integrators return wrong answers or give up. The right values come from
// closed forms, or from other integrators at tight tolerances.
#include <gtest/gtest.h>

#include <numeric>

#include "battery/host/simulation.hpp"
#include "battery/problems/lines.hpp"
#include "battery/problems/odes.hpp"
#include "battery/problems/phase_field.hpp"

namespace battery {
namespace {

// The step limit is well above what these runs need, and ends a run whose steps collapse. The program's own
// options come last, so that -ts_type bdf with tight tolerances can confirm a value.
std::string FfedWith(const std::string &options) {
  return "-ts_type ffed -ts_max_steps 20000 " + options + " " + CommandLineOptions();
}

State FinalState(Simulation &simulation) {
  const Outcome outcome = simulation.Solve();
  EXPECT_TRUE(outcome.ReachedEnd()) << outcome.reason << " at t = " << outcome.time << ", after "
                                    << outcome.steps << " steps";
  return outcome.state;
}

State FinalState(const Problem &problem, const std::string &options = "",
                 Jacobian jacobian = Jacobian::kExact) {
  Simulation simulation(problem, FfedWith(options), jacobian);
  return FinalState(simulation);
}

double Rms(const State &y) {
  return std::sqrt(std::inner_product(y.begin(), y.end(), y.begin(), 0.0) / static_cast<double>(y.size()));
}

TEST(HardCases, PulseInTheMiddleOfAStep) {
  EXPECT_NEAR(FinalState(SquarePulse(1, 0.2), "-ts_rtol 1e-8 -ts_atol 1e-8")[0], 0.5425829, 1e-5);
}

TEST(HardCases, PulseThatARejectedStepHasSeen) {
  EXPECT_NEAR(FinalState(SquarePulse(1, 0.05), "-ts_rtol 1e-8 -ts_atol 1e-8")[0], 0.51256693, 1e-5);
}

TEST(HardCases, FilmDewetsToAThinPrecursor) {
  EXPECT_NEAR(Rms(FinalState(ThinFilm(128, 32, 0.01, 0.05, 200))), 1.61606039, 1e-3);
}

TEST(HardCases, RippleFarBelowTheToleranceGrows) {
  EXPECT_NEAR(Rms(FinalState(ThinFilm(128, 32, 1e-8, 0.15, 1000))), 1.48886524, 0.03);
}

TEST(HardCases, DeepQuenchStaysInTheDomainOfTheLogarithm) {
  const Problem quench =
      PhaseField({Transport::kCahnHilliard, 2, 12.0}, {1, 128, 32, true}, Noise(0.4, 0.05), 20);
  EXPECT_NEAR(Rms(FinalState(quench)), 0.57489227, 1e-4);
}

TEST(HardCases, RelativeToleranceAloneFollowsTinyComponents) {
  const State y = FinalState(CyclicCompetition(3000), "-ts_rtol 1e-4 -ts_atol 0");
  EXPECT_NEAR(y[0] + 2 * y[1] + 3 * y[2], 3, 0.01);
}

TEST(HardCases, StiffPenalty) {
  const Problem front = ObstacleFront(1e6, 3);
  const State phase = FinalState(front);
  EXPECT_NEAR(std::accumulate(phase.begin(), phase.end(), 0.0) * front.grid.Spacing(), 10.99131, 0.02);
}

TEST(HardCases, StiffOdesWithNoJacobian) {
  const State y =
      FinalState(Robertson(1e11), "-ts_rtol 1e-6 -ts_atol 1e-10 -ts_max_steps 2000", Jacobian::kNone);
  EXPECT_NEAR(y[0], 2.0833401e-8, 1e-9);
}

TEST(HardCases, FirstStepManyDecadesTooLong) {
  constexpr double kTrapDensity = 6.3e25;
  const Problem metal = HydrogenTraps(kTrapDensity);
  const State atoms = FinalState(metal);
  double trapped = 0;
  for (int cell = 0; cell < metal.grid.cells; ++cell) trapped += atoms[2 * cell + 1];
  EXPECT_NEAR(trapped / (metal.grid.cells * kTrapDensity), 0.17356122, 1e-4);
}

// By the time of the kick the state is at rest, so the steps are far too long for what follows.
TEST(HardCases, StepAfterAnEventIsControlled) {
  constexpr double kKickTime = 20;
  const auto indicator = [](TS, PetscReal time, Vec, PetscScalar value[], void *) -> PetscErrorCode {
    value[0] = time - kKickTime;
    return 0;
  };
  const auto kick = [](TS, PetscInt, PetscInt[], PetscReal, Vec y, PetscBool, void *) {
    return VecSet(y, 3);
  };
  PetscInt rising = 1;
  PetscBool terminates = PETSC_FALSE;
  Simulation simulation(Bistable(0.5, kKickTime + 1), FfedWith("-ts_rtol 1e-8 -ts_atol 1e-8"),
                        Jacobian::kNone);
  Check(TSSetEventHandler(simulation.Ts(), 1, &rising, &terminates, indicator, kick, nullptr));
  EXPECT_NEAR(FinalState(simulation)[0], 1.06618414, 1e-6);
}

}  // namespace
}  // namespace battery
