// Approximates the inverse of the linearised collocation system by solves with M + gamma h J.
#pragma once

#include "linear/krylov/pencil_operator.hpp"
#include "scheme/splitting.hpp"

namespace ffed {

class ShiftedPreconditioner {
 public:
  explicit ShiftedPreconditioner(PencilOperator &z) : z_(z), work_(z.Model()) {}

  void Begin(const Tableau &tableau, bool damped);
  double Gamma() const { return splitting_.gamma; }

  bool Apply(Vec residual, Vec correction, bool smooth);
  // The filters of error_estimate.hpp. roughness, which may be null, is smoothed in place.
  bool Filter(Vec defect, Vec roughness, Vec stiff, Vec smooth);

 private:
  double Tolerance(bool smooth);
  bool ApplyTriangular(Vec residual, Vec correction, double tolerance);
  bool ApplyBlended(Vec residual, Vec correction, double tolerance);

  PencilOperator &z_;
  VectorPool work_;
  Splitting splitting_;
  long serial_ = 0;
  Index r_ = 0;
};

}  // namespace ffed
