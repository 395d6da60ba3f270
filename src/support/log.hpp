// The phases that -log_view shows.
#pragma once

#include "support/error.hpp"

namespace ffed {

enum class Phase {
  kLinearize,
  kResidual,
  kPrecondition,
  kMatrixFunction,
  kTransform,
  kMixing,
  kEstimate,
  kEnergy
};

void RegisterPhases();

class PhaseScope : NonCopyable {
 public:
  explicit PhaseScope(Phase phase);
  ~PhaseScope();

 private:
  PetscLogEvent event_;
};

}  // namespace ffed
