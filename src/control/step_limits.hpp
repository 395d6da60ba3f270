// The limits on the next step that do not come from its error.
#pragma once

#include "step/stepper.hpp"

namespace ffed {

class StepLimits {
 public:
  void Restart() { *this = {}; }
  void NoteFailure(double h);
  // The longest next step that the iteration is likely to solve, after it took so many residuals over h, on
  // an approximate linear model or not.
  double ForIteration(double h, long residuals, bool approximate);
  // TSAdapt expects the next step to be as easy as this one. While steps are growing harder it would be
  // rejected, so the trend is followed (Gustafsson, ACM TOMS 20, 1994). accurate is its choice.
  double ForTrend(double accurate) const;
  void NoteNewOrder() { last_accurate_ = 0; }
  void NoteAccepted(double accurate) { last_accurate_ = accurate; }
  // The longest next step over which y' changes by a modest fraction. A linear problem is exact in steps
  // of any length, which would leap over pairs of events.
  static double ForEvents(const Stepper &stepper);

 private:
  double after_failure_ = kInfinity;
  int steps_since_failure_ = 0;
  double easy_pace_ = kInfinity;  // time for each residual
  double last_step_ = kInfinity;
  double last_work_ = 0;
  double last_accurate_ = 0;
};

}  // namespace ffed
