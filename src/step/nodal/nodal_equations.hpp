// The paper's practical EFFED. The stage function interpolates, at 0 and the nodes c,
//
//   u(c) = exp(-c Z) y0 + sum over k of W_k(c, Z) b_k,   W_k(c, z) = int_0^c exp(-(c - x) z) psi_k(x) dx,
//
// where b is the projected nonlinear forcing, and y1 = u(1). Each W_k is a sum of phi functions.
#pragma once

#include "linear/krylov/true_jacobian.hpp"
#include "step/equations.hpp"

namespace ffed {

class NodalEquations : public Equations {
 public:
  NodalEquations(System &system, TrueJacobian &jacobian, const Accuracy &accuracy, std::vector<double> nodes,
                 MFN mfn);

  Status Begin(const StepFrame &frame, Vec guess, Anchor anchor) override;
  Status Correction(Vec d, SolveTolerance need, Vec correction) override;
  Status Finish(Vec d, Vec correction, Vec y1) override;

 private:
  // Node r is the end of the step, and function r is the exponential.
  ScalarFunction Weight(Index node, Index function) const;
  bool StartSums();

  System &system_;
  const Accuracy &accuracy_;
  Index r_;
  std::vector<double> nodes_;
  TrueJacobian &jacobian_;
  PencilOperator &z_;
  MatrixFunction function_;
  const StepFrame *frame_ = nullptr;
  OwnedVec residual_;
  VectorPool values_;   // u at the nodes, summed over the changes in b as the damping term is
  VectorPool forcing_;  // b
  double squared_error_ = 0;
};

}  // namespace ffed
