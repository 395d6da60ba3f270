// The part of the battery that the command line asks for.
#pragma once

#include "battery/trial.hpp"

namespace battery {

struct Selection {
  std::vector<Problem> problems;
  std::vector<double> tolerances;
  std::vector<PetscInt> stages;
  std::vector<std::string> linear_models;
  bool lists_only = false;
  bool confirms = false;
};

// Throws std::invalid_argument for a name or a number that makes no sense.
Selection ReadSelection();

}  // namespace battery
