// The local error of a step.
//
// It comes from the defect: the first Legendre coefficient of the residual that the step did not cancel.
// That reaches y1 through the same coefficient of the propagator, which has two parts. The frozen part
// is a known function of Z. The rest comes from the variation of the Jacobian, and is judged from the
// solution, which obeys the same variational equation: it is about as large, relative to 1, as the
// defect is relative to the step. That part remains when Z = 0.
//
// docs/accuracy.md derives it. Equations that have no defect to offer use step doubling.
#pragma once

#include "step/stepper.hpp"

namespace ffed {

class ErrorEstimate {
 public:
  // The order of the nodal form depends on its nodes, which the defect knows nothing of.
  ErrorEstimate(Stepper &stepper, bool always_doubles) : stepper_(stepper), always_doubles_(always_doubles) {}

  // Makes the stepper's candidate, and estimates its error.
  Status TakeStep(double t, double h, Vec y0);
  // Fills in what the report holds of a solved, adaptive step.
  void Report(NormType type, bool watches_events, StepReport &report);

 private:
  Status TakeWithDefect(double t, double h, Vec y0);
  Status TakeWithDoubling(double t, double h, Vec y0);
  Status AddRoughness();
  double TurningRate() const;

  Stepper &stepper_;
  bool always_doubles_;
  OwnedVec error_;
  double understatement_ = 1;
  bool is_rough_ = false;
};

}  // namespace ffed
