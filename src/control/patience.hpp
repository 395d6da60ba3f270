// When to give up on a run, where the user has set no limit.
#pragma once

#include "support/status.hpp"

namespace ffed {

class Patience {
 public:
  explicit Patience(double start_time = 0) : start_time_(start_time), window_start_(start_time) {}

  // Counts a failed solve at t. True if failures keep coming, and the time between them does not add up
  // to progress: neither towards the end, nor against the time already covered.
  bool IsExhaustedBy(Status status, double t, double end_time);

  // The factor on a step after so many failures in a row, where cut is the usual one. It steepens, so
  // that a step which is many decades too long is found in a few attempts.
  static double Cut(double cut, int failures);
  // Whether a linear solver that has failed so many times in a row, at last on a step of this stiffness,
  // would fail on any step. Shorter ones would only sink the constraints of a DAE below rounding.
  static bool IsBeyondCutting(double stiffness, int failures);
  // After this many rejections of one step, no length is left to try.
  static constexpr int kMostRejections = 30;

 private:
  double start_time_;
  double window_start_;
  int failures_ = 0;
  int inner_failures_ = 0;
};

}  // namespace ffed
