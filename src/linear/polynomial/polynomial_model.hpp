// Approximates the inverse of the linearised collocation system by a Chebyshev series in Z whose
// coefficients are r x r matrices. One sweep serves all r vectors, with no solve.
//
// The series interpolates the inverse rather than truncating its expansion: the error then falls as
// 1/z, like the inverse itself, and the contraction is even over the spectrum.
#pragma once

#include "linear/krylov/pencil_operator.hpp"
#include "linear/polynomial/chebyshev.hpp"

namespace ffed {

class PolynomialPreconditioner {
 public:
  explicit PolynomialPreconditioner(PencilOperator &z) : z_(z) {}

  void Begin(const Tableau &tableau, bool damped);
  // Both give false if polynomials do not suit the operator or the input is not finite.
  bool Apply(Vec residual, Vec correction);
  // The filters of error_estimate.hpp. roughness and smooth_roughness may be null.
  bool Filter(Vec defect, Vec roughness, Vec stiff, Vec smooth, Vec smooth_roughness);

 private:
  StencilMatrix *Stencil();
  bool Sum(const ChebyshevSeries &series, const Inputs &in, const Outputs &out);
  const ChebyshevSeries &InverseSeries(const SpectralInterval &interval);
  const ChebyshevSeries &FilterSeries(const SpectralInterval &interval, Index vectors);

  PencilOperator &z_;
  const Tableau *tableau_ = nullptr;
  bool damped_ = false;
  long serial_ = 0;
  std::map<int, ChebyshevSeries> inverses_;
  std::map<std::pair<int, Index>, ChebyshevSeries> filters_;
  Buffer<double> divided_;
};

}  // namespace ffed
