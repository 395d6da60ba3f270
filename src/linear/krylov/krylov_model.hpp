// The linear model that serves any problem: it approximates the inverse of the collocation system by
// KSP solves with M + gamma h J, as scheme/splitting.hpp describes.
#pragma once

#include "linear/krylov/true_jacobian.hpp"
#include "scheme/splitting.hpp"

namespace ffed {

class KrylovModel : public TrueJacobianModel {
 public:
  using TrueJacobianModel::TrueJacobianModel;

  Status Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess, Workload &load) override;
  Status Invert(Vec residual, SolveTolerance need, Vec correction) override;
  Status Filter(Vec defect, Vec moment, FilteredDefect &filtered) override;
  Status Smooth(Vec b, Vec x) override;
  void Reset(Discard what) override;
  Forecast Predict(const Workload &load, double h) const override;

 private:
  bool InvertTriangular(Vec residual, Vec correction, double tolerance);
  bool InvertBlended(Vec residual, Vec correction, double tolerance);

  VectorPool right_sides_{z_.Model()};
  Splitting splitting_;
  long serial_ = 0;
  Index r_ = 0;
  // The error that the stand-in for s added to the last step, or would have, against the rest.
  double stand_in_share_ = kInfinity;
  // Of the latest attempt.
  bool may_stand_in_ = false;
  bool stands_in_ = false;
  double bearable_ = 0;
  double work_at_start_ = 0;
  int inversions_ = 0;
};

}  // namespace ffed
