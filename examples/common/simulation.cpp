#include "common/simulation.hpp"

#include <cmath>

#include "common/path_options.hpp"
#include "common/program.hpp"

namespace examples {
namespace {

constexpr PetscReal kFirstTimeStep = 1e-2;
// Enough for a multistep method to come down from the long step that a checkpoint holds.
constexpr PetscInt kMostRejections = 50;

}  // namespace

PetscErrorCode Simulation::Create(const Space &space, PetscReal end_time, PetscReal tolerance) {
  space_ = &space;
  PetscCall(ReadOption("-ts_max_time", "end of the run", Range::kNonNegative, &end_time));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  start_clock_ = MPI_Wtime();
  PetscCall(TSCreate(PETSC_COMM_WORLD, ts_.Out()));
  if (space.Mesh() != nullptr) PetscCall(TSSetDM(ts_, space.Mesh()));
  PetscCall(TSSetType(ts_, TSFFED));
  PetscCall(TSSetMaxTime(ts_, end_time));
  PetscCall(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetTimeStep(ts_, kFirstTimeStep));
  PetscCall(TSSetTolerances(ts_, tolerance, nullptr, 0, nullptr));
  PetscCall(TSSetMaxSNESFailures(ts_, -1));
  PetscCall(TSSetMaxStepRejections(ts_, kMostRejections));
  PetscCall(TSSetErrorIfStepFails(ts_, PETSC_FALSE));
  PetscCall(TSSetApplicationContext(ts_, this));
  return TSSetPostStep(ts_, AfterStep);
}

PetscErrorCode Simulation::Run(const Settings &settings, Vec state) {
  PetscCall(Prepare(settings, state));
  if (checkpointing_.Enabled()) DeferStopSignals();
  if (!csv_path_.empty()) PetscCall(OnFirstRank([this] { return csv_.Open(); }));
  PetscCall(Record({progress_.Enabled(), checkpointing_.Enabled()}));
  PetscCall(TSSolve(ts_, state));
  return Report(state);
}

PetscErrorCode Simulation::Prepare(const Settings &settings, Vec state) {
  std::optional<Checkpoint> resumed;
  PetscCall(CheckPathOptions());
  PetscCall(checkpointing_.Prepare(settings, *space_, state, &resumed));
  if (resumed) {
    PetscCall(TSSetStepNumber(ts_, resumed->step));
    PetscCall(TSSetTimeStep(ts_, resumed->time_step));
  }
  PetscCall(TSSetSolution(ts_, state));
  PetscCall(TSSetFromOptions(ts_));
  PetscReal first_time = 0;
  PetscCall(TSGetTime(ts_, &first_time));
  if (resumed) PetscCall(TSSetTime(ts_, resumed->time));
  PetscCall(noise_.Prepare(ts_));
  PetscCall(PrepareOutput(first_time, resumed ? std::optional(resumed->time) : std::nullopt));

  PetscReal energy = 0;
  PetscCall(TSFFEDComputeEnergy(ts_, state, &energy));
  REQUIRE(std::isfinite(energy),
          "the initial state has no finite energy: every value must be finite, and with -potential "
          "flory_huggins strictly between 0 and 1");
  if (before_solve) PetscCall(before_solve());
  PetscCall(TSSetUp(ts_));
  PetscCall(snapshots_.CheckIntegrator(ts_));
  if (!resumed) return 0;
  return PetscPrintf(PETSC_COMM_WORLD, "resuming at step %" PetscInt_FMT ", time %.15g\n", resumed->step,
                     resumed->time);
}

PetscErrorCode Simulation::PrepareOutput(PetscReal first_time, std::optional<PetscReal> restart_time) {
  PetscReal end_time = 0;
  PetscCall(TSGetMaxTime(ts_, &end_time));
  PetscCall(progress_.Prepare(restart_time.value_or(first_time), end_time));
  PetscCall(snapshots_.Prepare(*space_, first_time, end_time, restart_time));
  PetscCall(ReadPath("-energy_csv", "write the energy at each step to this file", &csv_path_));
  if (csv_path_.empty()) return 0;
  std::vector<std::string> names{"time"};
  for (const Column &column : columns) names.push_back(column.name);
  return OnFirstRank([&] { return csv_.Prepare(csv_path_, names, restart_time); });
}

PetscErrorCode Simulation::AfterStep(TS ts) {
  Simulation *self = nullptr;
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  PetscInt step = 0;
  PetscReal time = 0;
  PetscCall(TSGetApplicationContext(ts, &self));
  PetscCall(TSGetConvergedReason(ts, &reason));
  PetscCall(TSGetStepNumber(ts, &step));
  PetscCall(TSGetTime(ts, &time));
  if (reason < 0) return 0;  // PETSc calls this after a failed step too.

  enum Event : unsigned { kProgress = 1, kCheckpoint = 2, kStop = 4 };
  unsigned events = 0;
  if (self->progress_.Enabled() || self->checkpointing_.Enabled()) {
    if (self->progress_.IsDue(time)) events |= kProgress;
    if (self->checkpointing_.IsDue(step)) events |= kCheckpoint;
    if (StopRequested()) events |= kStop;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &events, 1, MPI_UNSIGNED, MPI_BOR, PETSC_COMM_WORLD));
  }
  if ((events & kStop) != 0 && reason == TS_CONVERGED_ITERATING) {
    reason = TS_CONVERGED_USER;
    PetscCall(TSSetConvergedReason(ts, reason));
  }
  const bool last = reason != TS_CONVERGED_ITERATING;
  return self->Record({self->progress_.Enabled() && (last || (events & kProgress) != 0),
                       self->checkpointing_.Enabled() && (last || (events & kCheckpoint) != 0)});
}

// The checkpoint comes last: a restart drops any output beyond it, but cannot make up what is missing.
PetscErrorCode Simulation::Record(Due due) {
  if (due.progress || !csv_path_.empty()) {
    Vec state = nullptr;
    PetscReal energy = 0;
    PetscCall(TSGetSolution(ts_, &state));
    PetscCall(TSFFEDComputeEnergy(ts_, state, &energy));
    if (!csv_path_.empty()) PetscCall(AppendRow(state, energy));
    if (due.progress) PetscCall(progress_.Print(ts_, energy));
  }
  PetscCall(snapshots_.WriteDue(ts_));
  if (!due.checkpoint) return 0;
  PetscCall(OnFirstRank([this] { return csv_.Sync(); }));
  return checkpointing_.Write(ts_);
}

PetscErrorCode Simulation::AppendRow(Vec state, PetscReal energy) {
  std::vector<double> row(1);
  PetscCall(TSGetTime(ts_, row.data()));
  for (const Column &column : columns) {
    row.push_back(energy);
    if (column.measure) PetscCall(column.measure(state, &row.back()));
  }
  return OnFirstRank([&] { return csv_.Append(row); });
}

PetscErrorCode Simulation::Report(Vec state) {
  const double seconds = MPI_Wtime() - start_clock_;
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  PetscInt steps = 0;
  PetscInt rejections = 0;
  PetscReal time = 0;
  PetscReal energy = 0;
  PetscCall(TSGetConvergedReason(ts_, &reason));
  PetscCall(TSGetStepNumber(ts_, &steps));
  PetscCall(TSGetStepRejections(ts_, &rejections));
  PetscCall(TSGetSolveTime(ts_, &time));
  REQUIRE(reason >= 0, "the integrator failed at time %g with %s; -ts_adapt_monitor shows its attempts", time,
          TSConvergedReasons[reason]);
  PetscCall(TSFFEDComputeEnergy(ts_, state, &energy));
  REQUIRE(std::isfinite(energy), "the solution is not finite at time %g; use shorter or adaptive steps",
          time);
  if (reason == TS_CONVERGED_USER) {
    PetscCall(
        PetscPrintf(PETSC_COMM_WORLD, "stopped by a signal; add -restart to resume from the checkpoint\n"));
  }
  return PetscPrintf(PETSC_COMM_WORLD,
                     "final time: %.15g\nfinal energy: %.15g\nsteps: %" PetscInt_FMT " (%" PetscInt_FMT
                     " rejected)\nsolve time: %.4f s\n",
                     time, energy, steps, rejections, seconds);
}

}  // namespace examples
