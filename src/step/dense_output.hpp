// The solution within the last accepted step.
//
// A shorter step has the full order, but asks the program for its function again, and a hook may have changed
// that since. Then the answer comes from the step's own record: its stage function, the exact remainder of
// its linear part, and its defect. That has order r + 2, and is right for stiff transients.
#pragma once

#include "step/stepper.hpp"

namespace ffed {

enum class Interpolant { kShorterStep, kRecord, kStageFunction };

// Both stop with an error if t lies outside the step.
void InterpolateStep(Stepper &stepper, Interpolant kind, double t, Vec y);
// For a step whose linear model is gone.
void InterpolateRecord(const StepRecord &step, Interpolant kind, double t, Vec y);

}  // namespace ffed
