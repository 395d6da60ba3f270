// What the linear models that work by transforms share. They differ in where their ModalSystem comes from.
#pragma once

#include "linear/model.hpp"
#include "linear/transform/modal_system.hpp"
#include "system/accuracy.hpp"

namespace ffed {

// The relative error that two transforms in single precision leave, spread evenly over the modes.
inline constexpr double kSingleRounding = 3e-7;

class TransformModel : public LinearModel {
 public:
  TransformModel(System &system, const Accuracy &accuracy, bool damped)
      : system_(system), accuracy_(accuracy), damped_(damped) {}

  Status Damp(Vec d, SolveTolerance need, Vec &force) override;
  Status Invert(Vec residual, SolveTolerance need, Vec correction) override;
  Status Filter(Vec defect, Vec moment, FilteredDefect &filtered) override;
  Status Smooth(Vec b, Vec x) override;
  bool ApplyFrozen(const std::function<Complex(Complex)> &f, double h, Vec v) override;

 protected:
  // Further growth than this would cancel digits in EFFED's solve, and FFED's has poles.
  double LeastZ() const { return damped_ ? -8 : -1; }
  // The root mean square, over all modes, of what a solve multiplies its spectrum by.
  double TypicalGain(const Modes &modes) const;
  // Sets a field's damping table from its rates, and turns its force from stiffness into damping term.
  void SetDampingOf(DifferentialField &field);
  // Growth that the model lacks becomes a defect, which the whole growth then magnifies by this factor.
  double MissingGrowth() const;

  System &system_;
  const Accuracy &accuracy_;
  bool damped_;
  const StepFrame *frame_ = nullptr;
  std::optional<ModalSystem> modes_;
  // Of solves, whose errors the iteration corrects, and of the damping term, whose errors stay.
  Precision solve_precision_;
  Precision damping_precision_;
  OwnedVec force_;
  // The least z that the model would have, were it not kept to LeastZ().
  double wanted_z_ = 0;

 private:
  // Replaces the algebraic fields of v by those of J v, for the true J. An error in that product would be
  // an error in the state, with no step to damp it.
  void ConstrainTruly(Vec v);
};

}  // namespace ffed
