// The solution within the last accepted step.
#pragma once

#include "step/stepper.hpp"

namespace ffed {

// Stops with an error if t lies outside that step.
void InterpolateStep(Stepper &stepper, TSFFEDDenseOutput kind, double t, Vec y);

}  // namespace ffed
