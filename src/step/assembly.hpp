// Builds the system, the linear models and the equations that fit a problem and its settings.
#pragma once

#include "linear/chooser.hpp"
#include "step/equations.hpp"

namespace ffed {

struct StepperSetup {
  TS ts;
  SNES snes;
  SNES fallback_snes;
  MFN mfn;
  Vec model;
  const Settings &settings;
  Declaration &declaration;
  bool adaptive;
  bool checks_domain;
  double typical_step;
  CallbackBehaviour behaviour;
};

// Each part refers to those before it.
struct Assembly {
  explicit Assembly(const StepperSetup &setup);

  std::unique_ptr<System> system;
  std::unique_ptr<Accuracy> accuracy;
  std::unique_ptr<Chooser> models;
  std::unique_ptr<Equations> equations;
};

}  // namespace ffed
