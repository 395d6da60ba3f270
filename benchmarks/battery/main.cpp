// Prints one line for each run of the accuracy battery. benchmarks/accuracy.py makes the tables.
#include "battery/reference/norm.hpp"
#include "battery/reference/reference.hpp"
#include "battery/selection.hpp"
#include "ffed/ffed.h"

namespace battery {
namespace {

constexpr const char *kHelp =
    "The ratio of the global error to the tolerance, for ffed and BDF5.\n"
    "  -list                 names the problems\n"
    "  -problems a,b         default: all\n"
    "  -tolerances 1e-3,...  default: 1e-3,1e-5,1e-7,1e-9\n"
    "  -stages 1,...         default: 1 to 6\n"
    "  -models krylov,...    default: transform,polynomial,krylov, where each applies; auto is allowed\n"
    "  -confirm              checks each reference by a second method\n"
    "Other options, such as -ts_adapt_monitor or -ts_max_steps, go to the runs of ffed.\n";

void PrintConfirmation(const Problem &problem, const Solution &reference) {
  const Solution second = Confirmation(problem);
  const double disagreement = Distance(problem, second.state, reference.state);
  Check(PetscPrintf(PETSC_COMM_WORLD,
                    "reference problem=%s unknowns=%d amplifies=%s method=%s confirmed_by=%s "
                    "disagreement=%.1e trusted=%s\n",
                    problem.name.c_str(), problem.Size(), problem.amplifies_errors ? "yes" : "no",
                    reference.method.c_str(), second.method.c_str(), disagreement,
                    disagreement <= kMostDisagreement ? "yes" : "no"));
}

void PrintRun(const Problem &problem, const Trial &trial, const Measurement &run, const char *verdict,
              bool broken) {
  const Outcome &outcome = run.outcome;
  Check(PetscPrintf(PETSC_COMM_WORLD,
                    "run problem=%s model=%s r=%" PetscInt_FMT " tolerance=%.3g reason=%s ratio=%.3e "
                    "steps=%" PetscInt_FMT " on_model=%ld rejections=%" PetscInt_FMT
                    " calls=%lld time=%.4g seconds=%.4f verdict=%s broken=%s\n",
                    problem.name.c_str(), trial.linear_model.c_str(), trial.stages, trial.tolerance,
                    outcome.reason.c_str(), run.ratio, outcome.steps, run.steps_on_model, outcome.rejections,
                    outcome.function_calls, outcome.time, outcome.seconds, verdict, broken ? "yes" : "no"));
}

void RunProblem(const Problem &problem, const Selection &selection, const std::string &further_options) {
  const Solution reference = Reference(problem);
  if (selection.confirms) PrintConfirmation(problem, reference);
  for (const double tolerance : selection.tolerances) {
    const Measurement bdf5 = MeasureBdf5(problem, reference.state, tolerance);
    PrintRun(problem, {tolerance, 0, "bdf5"}, bdf5, "yardstick", false);
    for (const std::string &model : selection.linear_models) {
      if (!ModelApplies(problem, model)) continue;
      for (const PetscInt stages : selection.stages) {
        const Trial trial{tolerance, stages, model};
        const Measurement run = MeasureFfed(problem, reference.state, trial, further_options);
        const Verdict verdict = Judge(run, bdf5, problem.amplifies_errors);
        PrintRun(problem, trial, run, NameOf(verdict), BreaksPromise(verdict));
      }
    }
  }
}

void RunSelection() {
  const Selection selection = ReadSelection();
  for (const Problem &problem : selection.problems) {
    if (selection.lists_only) {
      Check(PetscPrintf(PETSC_COMM_WORLD, "problem name=%s\n", problem.name.c_str()));
    } else {
      RunProblem(problem, selection, CommandLineOptions());
    }
  }
}

}  // namespace
}  // namespace battery

int main(int argc, char **argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, battery::kHelp));
  PetscCall(TSFFEDInitializePackage());
  PetscBool wants_help = PETSC_FALSE;
  PetscCall(PetscOptionsHasHelp(nullptr, &wants_help));
  int status = 0;
  try {
    if (!wants_help) battery::RunSelection();
  } catch (const std::exception &error) {
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, stderr, "battery: error: %s\n", error.what()));
    status = 1;
  }
  PetscCall(PetscFinalize());
  return status;
}
