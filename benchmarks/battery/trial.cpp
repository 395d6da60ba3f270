#include "battery/trial.hpp"

#include <sstream>

#include "battery/reference/norm.hpp"

namespace battery {
namespace {

// Lets nearly every run finish, so that one which does not stands out.
constexpr int kFfedStepLimit = 30000;
// Beyond this, as for r = 1 at 1e-7, few runs could finish in any affordable limit. They get a short one.
constexpr double kMostAffordableStepsPerFeature = 1000;
constexpr int kShortStepLimit = 5000;
// BDF5 is the yardstick, so this only stops a run that is stuck.
constexpr int kBdfStepLimit = 100000;
// Neither its solves nor a limit on retries may hold BDF5 back. The redundant LU works on any number of
// ranks.
constexpr const char *kBdf5Options =
    "-ts_type bdf -ts_bdf_order 5 -ts_max_snes_failures -1 -ts_max_reject 100 -snes_rtol 1e-12 "
    "-snes_stol 1e-13 -ksp_type preonly -pc_type redundant -redundant_pc_type lu";

std::string ControlOptions(const Problem &problem, double tolerance, int step_limit) {
  std::ostringstream text;
  text << "-ts_rtol " << tolerance << " -ts_atol " << tolerance * problem.absolute_scale << " -ts_max_steps "
       << step_limit << " ";
  return text.str();
}

Measurement Measure(Simulation &simulation, const Problem &problem, const State &reference,
                    double tolerance) {
  Measurement measurement;
  measurement.outcome = simulation.Solve();
  if (measurement.outcome.ReachedEnd())
    measurement.ratio = Distance(problem, measurement.outcome.state, reference) / tolerance;
  return measurement;
}

}  // namespace

bool ModelApplies(const Problem &problem, const std::string &linear_model) {
  constexpr bool kHasTransforms = FFED_HAVE_FFTW != 0;
  if (linear_model == "transform") return kHasTransforms && problem.grid.dimension > 0;
  return linear_model != "polynomial" || !problem.algebraic_field;
}

Measurement MeasureFfed(const Problem &problem, const State &reference, const Trial &trial,
                        const std::string &further_options) {
  const int limit =
      trial.StepsPerFeature() > kMostAffordableStepsPerFeature ? kShortStepLimit : kFfedStepLimit;
  Simulation simulation(problem, ControlOptions(problem, trial.tolerance, limit) +
                                     "-ts_type ffed -ts_ffed_stages " + std::to_string(trial.stages) +
                                     " -ts_ffed_linear_model " + trial.linear_model + " " + further_options);
  Measurement measurement = Measure(simulation, problem, reference, trial.tolerance);
  measurement.steps_on_model = simulation.StepsOn(trial.linear_model);
  return measurement;
}

Measurement MeasureBdf5(const Problem &problem, const State &reference, double tolerance) {
  Simulation simulation(problem, ControlOptions(problem, tolerance, kBdfStepLimit) + kBdf5Options);
  return Measure(simulation, problem, reference, tolerance);
}

}  // namespace battery
