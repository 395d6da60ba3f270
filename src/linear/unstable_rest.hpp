// Watches for regions that rest on an unstable state, as ahead of an invading front.
//
// Any error there grows to the size of the state, however far below the tolerance it is. A transform spreads
// its rounding over the whole grid, so these problems need a model whose errors stay local. And the steps
// must be short beside the growth, so that ahead of the front the solver's error decays the faster.
#pragma once

#include "linear/transform/grid.hpp"
#include "system/frozen_function.hpp"

namespace ffed {

class UnstableRest {
 public:
  // Without a grid, only uniform disturbances are tried.
  UnstableRest(System &system, std::optional<GridShape> grid) : system_(system), grid_(grid) {}

  // Before each attempt. It examines the point now and then.
  void Update(const LinearizationPoint &point);
  bool Exists() const { return entries_ > 0; }
  double LongestStep() const { return longest_step_; }

 private:
  // Counts the entries of one field that are at such a rest, and raises rate to their fastest growth.
  double Examine(const LinearizationPoint &point, Index field, double range, double &rate);

  System &system_;
  std::optional<GridShape> grid_;
  long attempts_ = 0;
  long next_ = 0;
  double entries_ = 0;
  double longest_step_ = kInfinity;
};

}  // namespace ffed
