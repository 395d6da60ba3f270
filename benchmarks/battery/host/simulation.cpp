#include "battery/host/simulation.hpp"

#include <cstdio>

namespace battery {
namespace {

// Empty on all ranks but the first.
std::string ViewOf(TS ts) {
  const std::unique_ptr<FILE, int (*)(FILE *)> file(std::tmpfile(), std::fclose);
  if (!file) throw std::runtime_error("cannot open a temporary file");
  {
    Owned<PetscViewer, PetscViewerDestroy> viewer;
    Check(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file.get(), viewer.Out()));
    Check(TSView(ts, viewer));
  }
  std::rewind(file.get());
  std::string text;
  for (int c = std::fgetc(file.get()); c != EOF; c = std::fgetc(file.get())) text += static_cast<char>(c);
  return text;
}

}  // namespace

Simulation::Simulation(const Problem &problem, const std::string &options, Jacobian jacobian)
    : options_(options), equations_(problem), layout_(PETSC_COMM_WORLD, problem) {
  layout_.CreateVector(solution_.Out());
  layout_.Distribute(equations_.Start(), solution_);
  Check(TSCreate(PETSC_COMM_WORLD, ts_.Out()));
  if (layout_.Dm()) Check(TSSetDM(ts_, layout_.Dm()));
  form_ = problem.declared ? PoseDeclared(ts_, layout_, equations_, *problem.declared)
                           : PoseUndeclared(ts_, layout_, equations_, jacobian);
  Check(TSSetSolution(ts_, solution_));
  Check(TSSetTimeStep(ts_, problem.first_step));
  Check(TSSetMaxTime(ts_, problem.end));
  Check(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_MATCHSTEP));
  Check(TSSetErrorIfStepFails(ts_, PETSC_FALSE));
  Check(TSSetFromOptions(ts_));
}

Outcome Simulation::Solve() {
  Outcome outcome;
  const double began = MPI_Wtime();
  const PetscErrorCode error = TSSolve(ts_, solution_);
  outcome.seconds = MPI_Wtime() - began;

  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  Check(TSGetConvergedReason(ts_, &reason));
  outcome.reason = error != 0 ? "ERROR" : TSConvergedReasons[reason];
  outcome.state = layout_.Gather(solution_);
  Check(TSGetTime(ts_, &outcome.time));
  Check(TSGetStepNumber(ts_, &outcome.steps));
  Check(TSGetStepRejections(ts_, &outcome.rejections));
  long long rows = form_->rows_evaluated;
  MPI_Allreduce(MPI_IN_PLACE, &rows, 1, MPI_LONG_LONG, MPI_SUM, PETSC_COMM_WORLD);
  outcome.function_calls = rows / equations_.Posed().Size();
  return outcome;
}

long Simulation::StepsOn(const std::string &linear_model) const {
  const std::string view = ViewOf(ts_);
  long steps = 0;
  if (const size_t begin = view.find("steps on each linear model:"); begin != std::string::npos) {
    const std::string line = view.substr(begin, view.find('\n', begin) - begin);
    if (const size_t name = line.find(linear_model); name != std::string::npos)
      steps = std::stol(line.substr(name + linear_model.size()));
  }
  MPI_Bcast(&steps, 1, MPI_LONG, 0, PETSC_COMM_WORLD);
  return steps;
}

}  // namespace battery
