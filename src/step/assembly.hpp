// Chooses the system and the equations that fit a problem and its settings.
#pragma once

#include "step/stepper.hpp"

namespace ffed {

std::unique_ptr<System> MakeSystem(const StepperSetup &setup);
std::unique_ptr<Equations> MakeEquations(const StepperSetup &setup, System &system, const Accuracy &accuracy);

}  // namespace ffed
