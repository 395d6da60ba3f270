// All that control knows of an attempt, as plain numbers.
#pragma once

#include "support/dense.hpp"
#include "support/status.hpp"
#include "system/accuracy.hpp"

namespace ffed {

// What control asks of the next attempt.
struct StepRequest {
  SolveGoal goal;
  // Whether Newton-Krylov takes over from an iteration that fails.
  bool allows_newton = true;
  // Whether it is a LowOrderStep.
  bool is_low_order = false;
};

struct StepReport {
  double t = 0;
  double h = 0;
  Index stages = 0;

  // Of the solve.
  Status status = Status::kOk;
  long residuals = 0;
  bool used_newton = false;

  // Of a solved, adaptive step, in units of the tolerance.
  double error = 0;
  double carried_error = 0;  // the part that later steps inherit
  bool has_algebraic_error = false;
  double understatement = 1;  // the factor by which both were raised above the linear model's estimate
  double motion = 0;
  double state_size = 0;
  double expected_size = 0;  // the same, or that of a state that the tolerances suggest if it is larger
  double rounding = 0;
  double speed = 0;           // in the units of the state
  double change_in_norm = 0;  // of the state, as a share
  bool slows_down = false;    // within the step
  bool is_at_rest = false;    // whether the rounding of the function explains the whole motion
  bool is_rough = false;      // whether much of the error may come from a jump in the function
  double longest_at_front = kInfinity;
  // While events are watched: the change in y' since the step before, over y' and the time between.
  double turning_rate = kNaN;

  // Of the linear model.
  bool blames_model = false;  // for a failure
  bool is_new_model = false;
  bool factorises = false;
  double longest_for_model = kInfinity;
  double stiffness = 0;  // the norm of Z, or 0 if it is not known

  // Whether the program's own check or the energy guard refuses the solved step.
  bool is_refused = false;
  bool raises_energy = false;
};

}  // namespace ffed
