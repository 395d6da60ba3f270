// The guess for a step, learned from the steps before it.
//
// Extrapolating the last step misses whatever is stiff or moves through the grid, and misses it in much the
// same way each time. So that miss is fitted, by least squares over the whole state, on the coefficients of
// the two steps before, and the fit is applied one step later. It takes no call of the function.
#pragma once

#include "step/step_record.hpp"

namespace ffed {

class Predictor {
 public:
  // step is being accepted after last, whose d is exchanged for spare storage. weights are those of the norm.
  void Learn(const StepRecord &step, StepRecord &last, Vec weights);
  // Sets guess, which may be last.d, for a step that starts within last or at its end.
  void Predict(const StepRecord &last, const StepFrame &next, Vec guess) const;

 private:
  OwnedVec earlier_;
  double earlier_h_ = 0;
  // Of the step that followed the earlier one.
  long last_serial_ = 0;
  // Between coefficients that are scaled to one length of step. Empty if there is none.
  Matrix fit_;
  // Whether the fit before it did better than extrapolation alone, as it does not in a transient.
  bool is_trusted_ = false;
};

}  // namespace ffed
