// Chooses the number of stages as an adaptive run goes.
//
// A step that must resolve D digits of its own motion is about 10^(-D / 2r) of a feature long, and its work
// grows as r. So the best r grows with D. That holds only while accuracy sets the step: once the iteration or
// the linear model does, further stages only cost.
#pragma once

#include "support/dense.hpp"
#include "system/settings.hpp"

namespace ffed {

// Of a step that was accepted.
struct OrderReport {
  double motion;  // in units of the tolerance
  // The longest next step that accuracy allows, and that all else does.
  double accurate_step;
  double solvable_step;
  bool factorises;
};

class OrderChoice {
 public:
  Index Stages() const { return stages_; }
  void Review(const OrderReport &report);

 private:
  Index stages_ = kUsualStages;
  // Steps in a row that have called for more stages if positive, and for fewer if negative.
  int votes_ = 0;
};

}  // namespace ffed
