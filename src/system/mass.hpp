// M = dF/dy', frozen at one state, in the simplest form that it has.
#pragma once

#include <memory>

#include "linear/krylov/linear_solver.hpp"
#include "support/matrices.hpp"

namespace ffed {

class Mass {
 public:
  Mass(TS ts, Vec model) : ts_(ts), model_(model), work_(model) {}

  void SetIdentity();
  // Takes M from its action if that proves to be diagonal.
  bool SetIfDiagonal(const LinearMap &apply);
  void Set(Mat matrix);

  bool IsIdentity() const { return !matrix_ && !diagonal_; }
  bool IsDiagonal() const { return !matrix_; }
  bool HasZeroRows() const { return has_zero_rows_; }
  // Null unless M is diagonal and not the identity.
  Vec Diagonal() const { return diagonal_; }

  void Apply(Vec v, Vec product) const;
  // out += factor M v.
  void AddProduct(double factor, Vec v, Vec out);
  // v = M^-1 v.
  bool SolveInPlace(Vec v);
  // matrix += factor M, where the pattern of matrix holds that of M.
  void AddTo(Mat matrix, double factor);

 private:
  TS ts_;
  Vec model_;
  VectorPool work_;
  Vec diagonal_ = nullptr;
  OwnedMat matrix_;
  bool has_zero_rows_ = false;
  std::unique_ptr<LinearSolver> solver_;
  bool solver_is_current_ = false;
};

}  // namespace ffed
