// Evaluates a problem and its exact Jacobian on whole states, with no PETSc.
#pragma once

#include "battery/problems/problem.hpp"

namespace battery {

// A range of Jacobian rows that share their columns.
struct JacobianBlock {
  std::vector<int> columns;
  // By rows.
  std::vector<double> entries;
};

class Equations {
 public:
  explicit Equations(Problem problem);

  const Problem &Posed() const { return problem_; }
  int Neighbour(int cell, int dx, int dy) const {
    return neighbours_[cell][kMostReach + dy][kMostReach + dx];
  }
  // With the algebraic equations satisfied.
  State Start() const;
  void SolveAlgebraic(double time, double *state) const;

  // Sets f[field] for one cell.
  void Rate(double time, const double *state, int cell, double *f) const;
  Dual Mass(int field, Dual value) const;
  // The derivative of the rates of one cell. It lasts until the next call.
  const JacobianBlock &RateJacobian(double time, const double *state, int cell);

 private:
  template <typename T>
  Site<T> SiteOf(double time, const T *state, int cell) const;

  Problem problem_;
  double inverse_spacing_squared_;
  std::vector<Neighbours> neighbours_;
  std::vector<JacobianBlock> blocks_;
  std::vector<Dual> seeded_;
};

}  // namespace battery
