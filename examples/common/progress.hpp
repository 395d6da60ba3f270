// Lines on screen with the time, the step, the energy and the wall time remaining.
#pragma once

#include <petscts.h>

namespace examples {

class Progress {
 public:
  PetscErrorCode Prepare(PetscReal start_time, PetscReal end_time);
  [[nodiscard]] bool Enabled() const { return lines_ > 0; }
  // Ranks' clocks differ, so they must agree on this before they call Print().
  [[nodiscard]] bool IsDue(PetscReal time) const;
  PetscErrorCode Print(TS ts, PetscReal energy);

 private:
  [[nodiscard]] PetscReal PartsDone(PetscReal time) const;

  PetscInt lines_ = 10;
  PetscReal start_time_ = 0;
  PetscReal end_time_ = 0;
  PetscReal last_time_ = 0;
  double last_clock_ = 0;
};

}  // namespace examples
