#include "linear/krylov/mass_solver.hpp"

namespace ffed {

bool MassSolver::SolveInPlace(Vec v) {
  Mat matrix = mass_.General();
  if (!matrix || mass_.HasZeroRows()) return mass_.DivideInPlace(v);
  if (!solver_) solver_.emplace(system_, LinearSolver::Role::kMass);
  if (serial_ != mass_.Serial()) solver_->SetOperators({matrix, HasEntries(matrix) ? matrix : nullptr}, 0);
  serial_ = mass_.Serial();
  const Scratch right_side(system_.Work());
  FFED_CALL(VecCopy(v, right_side));
  return solver_->Solve(right_side, v, 0);
}

}  // namespace ffed
