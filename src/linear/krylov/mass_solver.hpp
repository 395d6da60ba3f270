// Solves with a mass matrix: by division where it is diagonal, and otherwise with a KSP.
#pragma once

#include "linear/krylov/linear_solver.hpp"

namespace ffed {

class MassSolver {
 public:
  MassSolver(System &system, Mass &mass) : system_(system), mass_(mass) {}

  // v = M^-1 v, to rounding.
  bool SolveInPlace(Vec v) {
    Mat matrix = mass_.General();
    if (!matrix || mass_.HasZeroRows()) return mass_.DivideInPlace(v);
    if (!solver_) solver_.emplace(system_, LinearSolver::Role::kMass);
    if (serial_ != mass_.Serial()) solver_->SetOperators({matrix, HasEntries(matrix) ? matrix : nullptr}, 0);
    serial_ = mass_.Serial();
    const Scratch right_side(system_.Work());
    FFED_CALL(VecCopy(v, right_side));
    return solver_->Solve(right_side, v, 0);
  }

 private:
  System &system_;
  Mass &mass_;
  std::optional<LinearSolver> solver_;
  long serial_ = 0;
};

}  // namespace ffed
