// One run of one problem on a TS.
#pragma once

#include "battery/host/form.hpp"

namespace battery {

struct Outcome {
  bool ReachedEnd() const { return reason == "CONVERGED_TIME"; }
  bool HitStepLimit() const { return reason == "CONVERGED_ITS"; }

  // A TSConvergedReason, or ERROR if TSSolve() raised one.
  std::string reason;
  State state;
  double time = 0;
  PetscInt steps = 0;
  PetscInt rejections = 0;
  long long function_calls = 0;
  double seconds = 0;
};

// Collective on PETSC_COMM_WORLD. The options replace the global ones while it lasts.
class Simulation {
 public:
  Simulation(const Problem &problem, const std::string &options, Jacobian jacobian = Jacobian::kExact);

  TS Ts() const { return ts_; }
  Layout &GetLayout() { return layout_; }
  Outcome Solve();
  // From -ts_view. It is 0 for a model that the view does not name.
  long StepsOn(const std::string &linear_model) const;

 private:
  ScopedOptions options_;
  Equations equations_;
  Layout layout_;
  std::unique_ptr<Form> form_;
  OwnedVec solution_;
  OwnedTS ts_;
};

}  // namespace battery
