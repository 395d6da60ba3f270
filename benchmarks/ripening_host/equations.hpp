// PFHub 2a as F(u, u') = 0 on one rank, with a Jacobian that holds no zeros and is written in place.
#pragma once

#include <petscts.h>

#include <vector>

#include "common/ripening.hpp"

namespace benchmark {

class RipeningEquations {
 public:
  explicit RipeningEquations(PetscInt cells);

  PetscErrorCode CreateJacobian(Mat *matrix);
  // The context of both is a RipeningEquations.
  static PetscErrorCode Function(TS ts, PetscReal t, Vec u, Vec u_t, Vec f, void *context);
  static PetscErrorCode Jacobian(TS ts, PetscReal t, Vec u, Vec u_t, PetscReal shift, Mat J, Mat P,
                                 void *context);

 private:
  using Values = ripening::Values;

  // Calls add(row, column, value) for each entry, always in the same order.
  template <typename Add>
  void ForEachEntry(const Values *u, double shift, Add add);

  // West, east, south and north of each cell.
  std::vector<std::array<PetscInt, 4>> neighbours_;
  std::vector<double> potential_;
  // The derivatives of df/dc.
  std::vector<Values> coupling_;
  // Where each entry lies in the matrix's array.
  std::vector<PetscInt> places_;
};

}  // namespace benchmark
