// Solves with a mass matrix: by division where it is diagonal, and otherwise with a KSP.
#pragma once

#include <optional>

#include "linear/krylov/linear_solver.hpp"
#include "system/mass.hpp"

namespace ffed {

class MassSolver {
 public:
  MassSolver(System &system, Mass &mass) : system_(system), mass_(mass) {}

  // v = M^-1 v, to rounding.
  bool SolveInPlace(Vec v);

 private:
  System &system_;
  Mass &mass_;
  std::optional<LinearSolver> solver_;
  long serial_ = 0;
};

}  // namespace ffed
