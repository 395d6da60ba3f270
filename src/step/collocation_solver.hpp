// Solves the equations of a step with a SNES, and with Newton-Krylov where that fails.
#pragma once

#include "step/convergence.hpp"
#include "step/equations.hpp"

namespace ffed {

class CollocationSolver {
 public:
  CollocationSolver(SNES snes, SNES newton, System &system, Equations &equations, Accuracy &accuracy);
  CollocationSolver(const CollocationSolver &) = delete;
  CollocationSolver &operator=(const CollocationSolver &) = delete;
  ~CollocationSolver();

  // d enters as the guess. On success Correction() holds the last correction, which d still lacks.
  Status Solve(const StepFrame &frame, Vec d);
  // Whether Newton-Krylov takes over from a SNES that fails.
  void AllowFallback(bool allowed) { allows_fallback_ = allowed; }
  Vec Correction() const { return correction_; }
  // By how much the linear model may have understated errors in the last solve, both in a correction and
  // in its filters. It is 1 for a good model, and large where the model is stiffer than the problem.
  double Understatement() const;

  UserTolerances Tolerances() const;
  PetscInt Iterations() const { return iterations_; }
  long Residuals() const { return residuals_; }
  // Whether the last solve was stopped by the edge of the domain, if only at first.
  bool HasLeftDomain() const { return has_left_domain_; }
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
  void NoteSecant(double move, double change);
  Noise MeasureNoise();

  SNES snes_;
  SNES newton_;
  System &system_;
  Equations &equations_;
  Accuracy &accuracy_;
  bool is_newton_bound_ = false;
  bool allows_fallback_ = true;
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
  // How far d has had to move for each unit by which its correction changed, in the last two iterations.
  // Earlier ones may show no more than the curvature of the problem.
  std::array<double, 2> sluggishness_{};

  PetscInt iterations_ = 0;
  long residuals_ = 0;
  bool has_left_domain_ = false;
  PetscInt fallbacks_ = 0;
};

}  // namespace ffed
