// Solves the equations of a step with a SNES, and with Newton-Krylov where that fails.
#pragma once

#include "step/convergence.hpp"
#include "step/equations.hpp"

namespace ffed {

class CollocationSolver : NonCopyable {
 public:
  CollocationSolver(SNES snes, SNES newton, System &system, Equations &equations, Accuracy &accuracy);
  ~CollocationSolver();

  // d enters as the guess. On success Correction() holds the last correction, which d still lacks.
  Status Solve(const StepFrame &frame, Vec d, bool allows_fallback);
  Vec Correction() const { return correction_; }

  UserTolerances Tolerances() const;
  PetscInt Iterations() const { return iterations_; }
  long Residuals() const { return residuals_; }
  PetscInt Fallbacks() const { return fallbacks_; }

 private:
  // For stacks like d.
  void Provide(Vec d);
  void Bind(SNES snes);
  void Unbind();
  Status Run(SNES snes, Vec d, Anchor anchor);
  Status Evaluate(Vec d, Vec correction);
  bool StagesAreInDomain(const StepFrame &frame, Vec d);
  void ApplyJacobian(Vec v, Vec product);
  Noise MeasureNoise();

  SNES snes_;
  SNES newton_;
  System &system_;
  Equations &equations_;
  Accuracy &accuracy_;
  bool is_newton_bound_ = false;
  const StepFrame *frame_ = nullptr;
  OwnedVec correction_;
  OwnedVec perturbed_;
  OwnedVec perturbed_correction_;
  OwnedMat jacobian_;

  // Of the SNES that is running.
  SNES running_ = nullptr;
  std::optional<Convergence> convergence_;
  std::optional<UpdateSize> measured_;
  Status last_status_ = Status::kOk;

  PetscInt iterations_ = 0;
  long residuals_ = 0;
  PetscInt fallbacks_ = 0;
};

}  // namespace ffed
