// When a run writes checkpoints, and which one it resumes from.
#pragma once

#include <optional>

#include "common/checkpoint.hpp"

namespace examples {

class Checkpointing {
 public:
  // Reads the options and checks the paths, changing nothing on disk. If the run resumes, loads state
  // and sets resumed. Collective.
  PetscErrorCode Prepare(const Settings &settings, const Space &space, Vec state,
                         std::optional<Checkpoint> *resumed);
  [[nodiscard]] bool Enabled() const { return !path_.empty(); }
  // Ranks' clocks differ, so they must agree on this before they call Write().
  [[nodiscard]] bool IsDue(PetscInt step) const;
  PetscErrorCode Write(TS ts);

 private:
  const Space *space_ = nullptr;
  Settings settings_;
  std::string path_;
  PetscReal interval_seconds_ = 600;
  PetscInt interval_steps_ = 0;
  double last_clock_ = 0;
};

}  // namespace examples
