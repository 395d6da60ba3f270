// The checkpoint file. docs/examples.md gives its layout.
#pragma once

#include "common/options.hpp"
#include "common/space.hpp"

namespace examples {

struct Checkpoint {
  Settings settings;
  PetscInt step = 0;
  PetscReal time = 0;
  PetscReal time_step = 0;
};

// Replaces the file atomically. Collective.
PetscErrorCode WriteCheckpoint(const std::string &path, const Checkpoint &checkpoint, const Space &space,
                               Vec state);

// Refuses a file that is damaged, or whose settings contradict those already in checkpoint. option is
// the one that gave the path, for messages. Collective.
PetscErrorCode ReadCheckpoint(const std::string &option, const std::string &path, const Space &space,
                              Checkpoint *checkpoint, Vec state);

// Whether the file starts as a checkpoint does. Not collective.
bool IsCheckpoint(const std::string &path);

}  // namespace examples
