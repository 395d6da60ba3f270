#include "common/checkpointing.hpp"

#include <filesystem>

#include "common/files.hpp"
#include "common/program.hpp"

namespace examples {

PetscErrorCode Checkpointing::Prepare(const Settings &settings, const Space &space, Vec state,
                                      std::optional<Checkpoint> *resumed) {
  space_ = &space;
  settings_ = settings;
  std::string source;
  bool restart = false;
  PetscCall(ReadPath("-checkpoint", "keep a checkpoint in this file", &path_));
  PetscCall(ReadOption("-checkpoint_seconds", "wall time between checkpoints", Range::kPositive,
                       &interval_seconds_));
  PetscCall(ReadOption("-checkpoint_steps", "also write one every so many steps", Range::kNonNegative,
                       &interval_steps_));
  PetscCall(ReadText("-restart", "resume from this file; with none, from -checkpoint if it exists", &source,
                     &restart));
  REQUIRE(!restart || !source.empty() || Enabled(), "-restart needs a file name, or -checkpoint FILE");

  int exists = 0;
  if (Enabled()) {
    PetscCall(OnFirstRank([&]() -> std::string {
      if (std::string complaint = CheckReplaceable("-checkpoint", path_); !complaint.empty())
        return complaint;
      exists = std::filesystem::exists(path_) ? 1 : 0;
      std::error_code missing;
      if (exists == 0 || (restart && (source.empty() || std::filesystem::equivalent(source, path_, missing))))
        return "";
      return "-checkpoint '" + path_ + "' already exists; resume from it with -restart, or remove it";
    }));
    PetscCallMPI(MPI_Bcast(&exists, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  }
  if (exists != 0) source = path_;
  if (source.empty()) return 0;
  return ReadCheckpoint("-restart", source, space, &resumed->emplace(Checkpoint{settings}), state);
}

bool Checkpointing::IsDue(PetscInt step) const {
  return Enabled() && ((interval_steps_ > 0 && step % interval_steps_ == 0) ||
                       MPI_Wtime() - last_clock_ >= interval_seconds_);
}

PetscErrorCode Checkpointing::Write(TS ts) {
  Checkpoint checkpoint{settings_};
  Vec state = nullptr;
  PetscCall(TSGetStepNumber(ts, &checkpoint.step));
  PetscCall(TSGetTime(ts, &checkpoint.time));
  PetscCall(TSGetTimeStep(ts, &checkpoint.time_step));
  PetscCall(TSGetSolution(ts, &state));
  PetscCall(WriteCheckpoint(path_, checkpoint, *space_, state));
  last_clock_ = MPI_Wtime();
  return 0;
}

}  // namespace examples
