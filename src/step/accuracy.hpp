// How closely the collocation system of a step must be solved.
//
// With adaptive steps: to a fraction of the TS's tolerance, and also to a fraction of the step itself,
// so that the energy law holds at loose tolerances. At fixed steps: to rounding.
#pragma once

#include "system/system.hpp"

namespace ffed {

struct UpdateSize {
  double update;    // Euclidean
  double weighted;  // root mean square, in units of the tolerance; 0 at fixed steps
  double step;      // Euclidean norm of d
};

class Accuracy {
 public:
  Accuracy(TS ts, bool adaptive) : ts_(ts), adaptive_(adaptive) {}

  void BeginStep(const StepFrame &frame, Vec guess);

  bool IsAdaptive() const { return adaptive_; }
  UpdateSize Measure(Vec d, Vec update) const;
  // The update as a multiple of what is allowed.
  double Excess(const UpdateSize &size) const;
  // The Euclidean size of an allowed error in d, for the inner solvers.
  double Allowed(double step_norm) const;
  double Rounding(double step_norm) const;
  double StateNorm() const { return state_norm_; }
  // The size of state that the tolerances suggest.
  double TypicalState() const;

 private:
  TS ts_;
  bool adaptive_;
  Index stages_ = 0;
  OwnedVec weights_;
  double count_ = 1;
  double state_norm_ = 0;
  double weight_norm_ = 0;
};

}  // namespace ffed
