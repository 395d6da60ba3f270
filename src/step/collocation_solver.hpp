// Solves the equations of a step with a SNES, and with Newton-Krylov where that fails.
#pragma once

#include "step/convergence.hpp"
#include "step/equations.hpp"

namespace ffed {

class CollocationSolver {
 public:
  CollocationSolver(SNES snes, System &system, Equations &equations, const Accuracy &accuracy, Index r);
  CollocationSolver(const CollocationSolver &) = delete;
  CollocationSolver &operator=(const CollocationSolver &) = delete;
  ~CollocationSolver();

  // d enters as the guess. On success Correction() holds the last correction, which d still lacks.
  Status Solve(const StepFrame &frame, Vec d);
  Vec Correction() const { return correction_; }
  // The most that d has had to move, in the last solve, for each unit by which its correction changed.
  // It is near 1 under a good linear model, and large where the model is stiffer than the problem.
  double Understatement() const { return understatement_; }

  PetscInt Iterations() const { return iterations_; }
  PetscInt Fallbacks() const { return fallbacks_; }

 private:
  void Bind(SNES snes);
  Status Run(SNES snes, Vec d, Anchor anchor);
  Status Evaluate(Vec d, Vec correction);
  bool StagesAreInDomain(Vec d);
  void ApplyJacobian(Vec v, Vec product);
  void NoteSecant(double move, double change);
  double MeasureNoise();

  SNES snes_;
  OwnedSNES newton_;
  System &system_;
  Equations &equations_;
  const Accuracy &accuracy_;
  const StepFrame *frame_ = nullptr;
  OwnedVec correction_;
  OwnedVec perturbed_;
  OwnedVec perturbed_correction_;
  OwnedMat jacobian_;

  // Of the SNES that is running.
  SNES running_ = nullptr;
  Finesse finesse_ = Finesse::kRough;
  std::optional<Convergence> convergence_;
  std::optional<UpdateSize> measured_;
  Status last_status_ = Status::kOk;
  double understatement_ = 1;

  PetscInt iterations_ = 0;
  PetscInt fallbacks_ = 0;
};

}  // namespace ffed
