// What is kept of one step.
#pragma once

#include <memory>

#include "system/system.hpp"

namespace ffed {

// The end of a step, with room for rounding in the times.
inline constexpr double kStepEnd = 1.001;

struct StepRecord {
  StepRecord(Vec model, Index r) : y0(Duplicate(model)), y1(Duplicate(model)), d(MakeStack(model, r)) {}

  StepFrame Frame() const { return {t, h, y0, tableau.get()}; }
  // Whether a step from the given time can take its guess from this one.
  bool Guides(double time) const { return is_on_course && time >= t && time <= t + kStepEnd * h; }

  double t = 0;
  double h = 0;
  std::shared_ptr<const Tableau> tableau;
  OwnedVec y0;
  OwnedVec y1;
  OwnedVec d;
  // The next coefficient that p' lacks for want of a higher degree, with its sign changed; if has_defect.
  OwnedVec defect;
  bool has_defect = false;
  // Whether it is the chord of a LowOrderStep.
  bool is_low_order = false;
  // Of the function at one point of the step, on this rank, when the step was accepted.
  std::array<double, 2> fingerprint{};
  // Differs between any two solves of one stepper.
  long serial = 0;
  // Whether d is solved, and lies on the solution that is now being followed.
  bool is_on_course = false;
};

}  // namespace ffed
