// Solves the equations of a step with a SNES, and with Newton-Krylov where that fails.
#pragma once

#include <optional>

#include "step/convergence.hpp"
#include "step/equations.hpp"

namespace ffed {

// The SNES for the stacked unknowns. It has the TS's prefix, and is kept away from the user's DM.
OwnedSNES CreateCollocationSnes(TS ts);
void SetCollocationSnesFromOptions(TS ts, SNES snes);

class CollocationSolver {
 public:
  CollocationSolver(TS ts, SNES snes, Equations &equations, const Accuracy &accuracy, Vec model, Index r,
                    bool checks_domain);
  CollocationSolver(const CollocationSolver &) = delete;
  CollocationSolver &operator=(const CollocationSolver &) = delete;
  ~CollocationSolver();

  // d enters as the guess. On success Correction() holds the last correction, which d still lacks.
  Status Solve(const StepFrame &frame, Vec d);
  Vec Correction() const { return correction_; }

  PetscInt Iterations() const { return iterations_; }
  PetscInt Fallbacks() const { return fallbacks_; }

 private:
  void Bind(SNES snes);
  Status Run(SNES snes, Vec d);
  Status RunFrom(SNES snes, Vec d, bool from_zero);
  Status Evaluate(Vec d, Vec correction);
  bool StagesAreInDomain(Vec d);
  void ApplyJacobian(Vec v, Vec product);
  double MeasureNoise();
  UserTolerances ReadUserTolerances();

  TS ts_;
  SNES snes_;
  OwnedSNES newton_;
  Equations &equations_;
  const Accuracy &accuracy_;
  bool checks_domain_;
  const StepFrame *frame_ = nullptr;
  OwnedVec correction_;
  OwnedVec stage_;
  OwnedVec perturbed_;
  OwnedVec perturbed_correction_;
  OwnedMat jacobian_;
  SNES running_ = nullptr;
  std::optional<Convergence> convergence_;
  std::optional<UpdateSize> measured_;
  Status last_status_ = Status::kOk;
  PetscInt iterations_ = 0;
  PetscInt fallbacks_ = 0;
};

}  // namespace ffed
