// The linear model that serves any problem: it approximates the inverse of the collocation system by
// KSP solves with M + gamma h J, as scheme/splitting.hpp describes.
#pragma once

#include "linear/krylov/true_jacobian.hpp"
#include "scheme/splitting.hpp"

namespace ffed {

class KrylovModel : public TrueJacobianModel {
 public:
  using TrueJacobianModel::TrueJacobianModel;

  Status Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess) override;
  Status Invert(Vec residual, Finesse finesse, Vec correction) override;
  Status Filter(Vec defect, Vec moment, const FilteredDefect &filtered) override;
  Forecast Predict(const Workload &load, double h) const override;
  void Rest() override { inversions_ = 0; }

 private:
  double Tolerance(Finesse finesse);
  bool InvertTriangular(Vec residual, Vec correction, double tolerance);
  bool InvertBlended(Vec residual, Vec correction, double tolerance);

  VectorPool right_sides_{z_.Model()};
  Splitting splitting_;
  long serial_ = 0;
  Index r_ = 0;
  // Of the latest attempt.
  double work_at_start_ = 0;
  int inversions_ = 0;
};

}  // namespace ffed
