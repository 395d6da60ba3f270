// The linear model for assembled grid problems of moderate stiffness. It approximates the inverse of the
// collocation system by a Chebyshev series in Z whose coefficients are r x r matrices. One sweep serves
// all r vectors, with no solve.
//
// The series interpolates the inverse rather than truncating its expansion: the error then falls as
// 1/z, like the inverse itself, and the contraction is even over the spectrum.
#pragma once

#include "linear/krylov/true_jacobian.hpp"
#include "linear/polynomial/chebyshev.hpp"

namespace ffed {

class PolynomialModel : public TrueJacobianModel {
 public:
  using TrueJacobianModel::TrueJacobianModel;

  Status Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess, Workload &load) override;
  Status Damp(Vec d, SolveTolerance need, Vec &force) override;
  Status Invert(Vec residual, SolveTolerance need, Vec correction) override;
  Status Filter(Vec defect, Vec moment, FilteredDefect &filtered) override;
  Status Smooth(Vec b, Vec x) override;
  Forecast Predict(const Workload &load, double h) const override;
  void View(PetscViewer viewer) const override;

 private:
  SpectralInterval Interval() { return SpectralInterval::Covering(z_.Step() * z_.Stencil()->Radius()); }
  Status Sum(const ChebyshevSeries &series, const Inputs &in, const Outputs &out);
  const ChebyshevSeries &InverseSeries(const SpectralInterval &interval);
  const ChebyshevSeries &FilterSeries(const SpectralInterval &interval, Index vectors);

  const Tableau *tableau_ = nullptr;
  long serial_ = 0;
  Index stages_ = 0;
  std::map<int, ChebyshevSeries> inverses_;
  std::map<std::pair<int, Index>, ChebyshevSeries> filters_;
  Buffer<double> divided_;
  long inversions_ = 0;
};

}  // namespace ffed
