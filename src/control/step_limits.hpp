// The limits on the next step that do not come from its error.
#pragma once

#include "step/stepper.hpp"

namespace ffed {

class StepLimits {
 public:
  void Restart() { after_failure_ = kInfinity; }
  void NoteFailure(double h);
  // The longest next step that the iteration is likely to solve, after it took so many iterations over h.
  double ForIteration(double h, PetscInt iterations);
  // The longest next step over which y' changes by a modest fraction. A linear problem is exact in steps
  // of any length, which would leap over pairs of events.
  static double ForEvents(const Stepper &stepper);

 private:
  double after_failure_ = kInfinity;
};

}  // namespace ffed
