// Calls the program's stage hooks, and learns how its callbacks behave from its function around them.
#pragma once

#include "system/system.hpp"

namespace ffed {

class CallbackProbe {
 public:
  explicit CallbackProbe(TS ts) : ts_(ts) {}

  const CallbackBehaviour &Known() const { return behaviour_; }
  // Each of these is false if it has found a new behaviour.
  bool CallPreStage(System &system);
  bool CheckForLag(System &system, Vec candidate);

 private:
  bool CheckForClock(System &system);

  TS ts_;
  CallbackBehaviour behaviour_;
  bool has_called_pre_stage_ = false;
  long lag_checks_asked_ = 0;
  long clock_checks_asked_ = 0;
  double clock_checked_until_ = kNaN;
};

}  // namespace ffed
