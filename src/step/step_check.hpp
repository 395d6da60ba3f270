// Bounds what a residual does to the end of a step, by the true Jacobian.
//
// A linear model that is stiffer than the problem in some direction shrinks that direction of every
// correction and of every filtered defect, and no test on those can see it. So (M + gamma h J) x = b is
// solved again, with products that are differences of the function, and the model only as a right
// preconditioner. For a dissipative J the resolvent does not amplify, so |x| plus the plain residual bounds
// the true solution, however poor the model and however early the iteration stops.
#pragma once

#include "linear/chooser.hpp"
#include "system/accuracy.hpp"

namespace ffed {

class StepCheck {
 public:
  StepCheck(System &system, const Accuracy &accuracy)
      : system_(system), accuracy_(accuracy), frozen_(system) {}

  // To the fraction tau of the step that d describes. All must last until the next call.
  void MoveTo(const StepFrame &frame, Vec d, double tau, const Mass &mass, double gamma);
  // Of a plain residual, in units of the tolerance.
  double Size(Vec b) const;
  // In units of the tolerance, beyond what the function's rounding explains. It is no tighter than it need be
  // to fall below enough. The plain residual counts by the given weight. b is overwritten. smoothed is the
  // model's Smooth() of b. Without that only the verdict counts, and a result above enough is no bound.
  double Bound(Chooser &models, Vec b, Vec smoothed, double enough, double weight);
  // The size of residual that rounding in the function explains, in the same units.
  double Rounding();

 private:
  FrozenFunction &Frozen();
  void WeighRows(const Mass &mass);
  Vec RowWeights() const { return row_weights_ ? row_weights_.Get() : accuracy_.Weights(); }
  // product = (M + gamma h J) v. False if every difference leaves the domain.
  bool Multiply(Vec v, Vec product);

  System &system_;
  const Accuracy &accuracy_;
  const StepFrame *frame_ = nullptr;
  Vec d_ = nullptr;
  double tau_ = 0;
  double gamma_ = 0;
  FrozenFunction frozen_;
  bool is_frozen_ = false;
  std::optional<double> rounding_;
  // What each row of a residual is multiplied by; null where M is the identity.
  OwnedVec row_weights_;
  // The size of J on changes of one tolerance, by row. It is renewed whenever the count of moves has doubled.
  OwnedVec strengths_;
  long moves_ = 0;
  long strengths_until_ = 0;
};

}  // namespace ffed
