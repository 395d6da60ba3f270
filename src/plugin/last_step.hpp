// Answers TSInterpolate(), whatever the program has done since the step: what was accepted does not change.
#pragma once

#include <optional>

#include "step/dense_output.hpp"

namespace ffed {

class LastStep {
 public:
  // A new step has been accepted.
  void Clear();
  // Takes the accepted step from a stepper that is about to be destroyed.
  void Rescue(Stepper &stepper);
  Vec RescuedStart() const { return rescued_ ? rescued_->y0.Get() : nullptr; }
  // Whether a stepper for that state could take up the rescued step.
  bool IsWaitingFor(Vec state) const;
  // Interpolates at once for a time that is sure to be asked for.
  void Prepare(Stepper &stepper, Interpolant kind, double t);
  // Null unless there is one. TSResize() may replace it.
  OwnedVec &Prepared() { return prepared_; }

  // stepper may be null. kind is the best that may be used. False if there has been no step.
  bool Interpolate(Stepper *stepper, Interpolant kind, double t, Vec y);

 private:
  std::optional<StepRecord> rescued_;
  OwnedVec prepared_;
  double prepared_time_ = 0;
};

}  // namespace ffed
