// What the TS's tolerances mean for a step: the norm of its error, and how closely it must be solved.
//
// With adaptive steps: to a fraction of the tolerance, and also to a fraction of the step itself, so
// that the energy law holds at loose tolerances. At fixed steps: to rounding.
//
// It is constant through a step. Fixed steps have no tolerance, so there each entry has the weight 1.
//
// Sizes are Euclidean, unless the tolerances of some entries lie below the rounding of others. Then
// every entry is first multiplied by its Scaling().
#pragma once

#include "system/parameters.hpp"
#include "system/system.hpp"

namespace ffed {

struct UpdateSize {
  double update;
  double weighted;  // root mean square, in units of the tolerance
  double step;      // the size of d
};

// The SNES tolerances that the user has set; 0 for the others. They apply to the correction.
struct UserTolerances {
  bool Any() const { return absolute > 0 || relative > 0 || of_state > 0; }

  double absolute = 0;
  double relative = 0;
  double of_state = 0;
};

// What control asks of an adaptive solve.
struct SolveGoal {
  // The solver's error must be below this share of the step itself.
  double share_of_step = kShareOfStep;
  // A step of a larger Euclidean norm has grown from this size, and an error would grow with it.
  double largest_step = kInfinity;
  // An error of so many tolerances adds up to next to nothing over the run, whatever the step.
  double harmless_error = 0;
};

// How long a history may grow whose every entry takes the room of so many copies of v.
Index KrylovDepth(Vec v, double copies);

class Accuracy {
 public:
  Accuracy(System &system, bool adaptive) : system_(system), adaptive_(adaptive) {}

  // Relative tolerances apply to the larger of the two ends, unless the guess is a solution: then to its end.
  void BeginStep(const StepFrame &frame, Vec guess, bool is_solution, const UserTolerances &user,
                 const SolveGoal &goal);
  // Whether entries have shrunk so much over the step that the solver's error could exceed their tolerance.
  bool IsTooLooseAtEnd(const StepFrame &frame, Vec d) const;

  bool IsAdaptive() const { return adaptive_; }
  const UserTolerances &User() const { return user_; }
  // Null where sizes are Euclidean.
  Vec Scaling() const { return scaled_ ? scaling_.Get() : nullptr; }
  // Of a state or a stack.
  double Size(Vec v) const;
  // The root mean square of a state or a stack, in units of the tolerance.
  double Weighted(Vec v) const;
  // One over the tolerance of each entry, or 0 for an entry that has none.
  Vec Weights() const { return weights_; }
  // The TS's weighted norm of an error in y1.
  double ErrorNorm(Vec error, Vec y1, NormType type) const;
  UpdateSize Measure(Vec d, Vec update) const;
  // The update as a multiple of what is allowed.
  double Excess(const UpdateSize &size) const;
  // The size of an allowed error in d, for the inner solvers.
  double Allowed(double step_norm) const;
  // How large a bound on that error may be. It and the step are in units of the tolerance.
  double AllowedBound(double step) const;
  double Rounding(double step_norm) const;
  // The rounding of a function such as (u - 1/2)^2 - 1/4 stays at this size as the state dies away.
  double LastingRounding() const;
  double LastingRoundingInTolerances() const { return LastingRounding() * weight_norm_ / std::sqrt(count_); }
  double StateNorm() const { return state_norm_; }
  double StateInTolerances() const { return state_in_tolerances_; }
  // The same, or that of a state that the tolerances suggest if it is larger.
  double ExpectedInTolerances() const;
  // One over the tolerance of each entry, or null unless they differ by decades.
  Vec UnevenWeights() const { return uneven_ ? weights_.Get() : nullptr; }
  // The size of state that the tolerances suggest.
  double TypicalState() const;

 private:
  void ChooseScaling(Vec y0, double least_absolute);
  double ShareOf(double step_norm) const {
    return goal_.share_of_step * (scaled_ ? step_norm : std::min(step_norm, goal_.largest_step));
  }
  // The sums of the squares of the update, of the weighted update and of d.
  std::array<double, 3> Squares(Vec d, Vec update, Index states) const;

  System &system_;
  bool adaptive_;
  UserTolerances user_;
  Index stages_ = 0;
  OwnedVec weights_;
  OwnedVec scaling_;
  bool uneven_ = false;
  bool scaled_ = false;
  bool may_shrink_ = false;
  SolveGoal goal_;
  double state_in_tolerances_ = 0;
  bool uniform_ = true;
  double uniform_tolerance_ = -1;
  double count_ = 1;
  double state_norm_ = 0;
  double largest_state_norm_ = 0;
  double weight_norm_ = 0;
};

}  // namespace ffed
