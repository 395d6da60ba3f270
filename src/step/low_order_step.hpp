// The fallback for rough problems: a step of order two, solved by Newton's method with the true Jacobian.
//
// Where the function has a kink, a jump or a singularity, no one Jacobian serves all the nodes of a step.
// Here each of two stages is a backward Euler equation, with a Jacobian of its own at every iterate. The
// method is Alexander's (SIAM J. Numer. Anal. 14, 1977). It is L-stable, and ends on its last stage, which
// lies in the domain. It has no energy identity, so only the guard protects the energy.
#pragma once

#include "linear/krylov/pencil_operator.hpp"
#include "step/step_check.hpp"
#include "step/step_record.hpp"

namespace ffed {

class LowOrderStep {
 public:
  LowOrderStep(System &system, const Accuracy &accuracy, PencilOperator &z)
      : system_(system), accuracy_(accuracy), z_(z), check_(system, accuracy) {}

  // Sets y1 and d of a step that has one stage, and a bound on each entry's error.
  Status Take(StepRecord &step, Vec error);
  // Whether the rounding of the function explains the whole motion of that step.
  bool IsAtRest() const { return is_at_rest_; }
  PetscInt Iterations() const { return iterations_; }

 private:
  // Solves F(t + h, y0 + d, d / h) = 0 for d, which enters as a guess inside the domain.
  Status SolveStage(const StepFrame &stage, Vec d);
  // Sets residual to h F, and gives its size in units of the tolerance; NaN outside the domain.
  double Evaluate(const StepFrame &stage, Vec d, Vec residual);
  // error += the size of each entry of (M / h + J)^-1 b.
  bool AddFiltered(Vec b, Vec error);

  System &system_;
  const Accuracy &accuracy_;
  PencilOperator &z_;
  StepCheck check_;
  PetscInt iterations_ = 0;
  bool is_at_rest_ = false;
};

}  // namespace ffed
