// Calls the program's stage hooks, and finds out its habits by evaluating its function around them.
#pragma once

#include "system/system.hpp"

namespace ffed {

class HabitWatch {
 public:
  explicit HabitWatch(TS ts) : ts_(ts) {}

  const Habits &Known() const { return habits_; }
  // Each of these is false if it has found a new habit.
  bool CallPreStage(System &system);
  bool CheckForLag(System &system, Vec candidate);

 private:
  bool CheckForClock(System &system);

  TS ts_;
  Habits habits_;
  bool has_called_pre_stage_ = false;
  long lag_checks_asked_ = 0;
  long clock_checks_asked_ = 0;
  double clock_checked_until_ = kNaN;
};

}  // namespace ffed
