// The local error of a step.
//
// It comes from the defect: the first Legendre coefficient of the residual that the step did not cancel.
// That reaches y1 through the same coefficient of the propagator, which has two parts. The frozen part
// is a known function of Z. The rest comes from the variation of the Jacobian, and is judged from the
// solution, which obeys the same variational equation: it is about as large, relative to 1, as the
// defect is relative to the step. That part remains when Z = 0.
//
// Where the equations have no defect to offer, the step is compared with two of half its length.
#pragma once

#include "control/seed_watch.hpp"
#include "step/stepper.hpp"

namespace ffed {

class ErrorEstimate {
 public:
  // The order of the nodal form depends on its nodes, which the defect knows nothing of.
  ErrorEstimate(Stepper &stepper, bool always_doubles)
      : stepper_(stepper), always_doubles_(always_doubles), seeds_(stepper.GetAccuracy()) {}

  // Makes the stepper's candidate, and estimates its error.
  Status TakeStep(double t, double h, Vec y0);
  // In units of the tolerance. It behaves as h^(2r).
  double Norm(NormType type);
  // After Norm(): the size of the step, in units of the tolerance.
  double Motion() const { return motion_; }
  // Whether much of the error may come from a jump in the function.
  bool IsRough() const { return is_rough_; }
  SeedWatch &Seeds() { return seeds_; }

 private:
  Status TakeWithDefect(double t, double h, Vec y0);
  Status TakeWithDoubling(double t, double h, Vec y0);
  // The part of the error's norm that later steps inherit.
  double CarriedError(double whole, NormType type);

  Stepper &stepper_;
  bool always_doubles_;
  SeedWatch seeds_;
  OwnedVec error_;
  double motion_ = 0;
  bool is_rough_ = false;
  std::optional<std::pair<NormType, double>> norm_;
};

}  // namespace ffed
