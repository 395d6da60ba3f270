// Ways in which a program's function depends on more than its arguments. They are harmless in a method whose
// steps are short and have one stage, and ours have to allow for them.
#pragma once

namespace ffed {

struct CallbackBehaviour {
  bool Any() const { return sets_data_in_pre_stage || reads_solution || reads_time; }

  // So the hook is called before every evaluation.
  bool sets_data_in_pre_stage = false;
  // A declared system reads the TS's time. So it runs by its callbacks, which set that time.
  bool reads_time = false;
  // It lags a term by reading the TS's own vector. So that vector is made to hold the argument.
  bool reads_solution = false;
  // It reads the step as well, and so is a time discretisation of its own. So the step stays the program's.
  bool is_own_scheme = false;
};

}  // namespace ffed
