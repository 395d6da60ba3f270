// The equations of one step, as the nonlinear solver sees them: a map from d to a correction that
// approximates d minus the solution. Its size is therefore the error, in the units of the state.
#pragma once

#include "linear/model.hpp"

namespace ffed {

// Where in the step to linearise. The best place rests on the guess, and the start does not.
enum class Anchor { kBest, kStart };

class Equations : NonCopyable {
 public:
  virtual ~Equations() = default;

  // The frame must outlive the step.
  virtual Status Begin(const StepFrame &frame, Vec guess, Anchor anchor) = 0;
  virtual Status Correction(Vec d, SolveTolerance need, Vec correction) = 0;
  // Applies the last correction to d, and sets y1.
  virtual Status Finish(Vec d, Vec correction, Vec y1) = 0;

  // The norm of the residual behind the last correction, or 0 if none was formed.
  virtual double ResidualNorm() const { return 0; }
  // What M multiplies a state by, to bring that norm to the units of the state.
  virtual double MassScale() { return 1; }
  // The error that the iterate behind the last correction would leave in y1, as StepCheck::Bound() gives it.
  // size is that of the correction. It is 0 for equations that use no linear model.
  virtual double BoundSolverError(Vec /*d*/, Vec /*correction*/, double /*size*/, double /*enough*/) {
    return 0;
  }
  // Whether SolveTolerance::kDraft saves any work.
  virtual bool HasDrafts() const { return false; }
  // Whether the defect describes the error, so that FilterDefect() may be called.
  virtual bool HasDefect(const Tableau & /*tableau*/) const { return false; }
  // These two must follow Correction() at the same d. The first also sets defect to what it has filtered,
  // unless that was never formed.
  virtual Status FilterDefect(Vec /*d*/, Vec /*defect*/, FilteredDefect & /*filtered*/) {
    return Status::kInnerFailure;
  }
  // The factor by which the true Jacobian raises an estimate of error tolerances that came from smooth.
  virtual double CheckDefect(Vec /*d*/, Vec /*defect*/, Vec /*smooth*/, double /*error*/) { return 1; }
  // The motion that rounding in the function explains, in units of the tolerance.
  virtual double RoundingOfMotion(Vec /*d*/) { return 0; }
  // By the energy identity, unscaled; NaN if there is none.
  virtual double Dissipation(Vec /*d*/) { return kNaN; }
  // After a failure. True if Begin() at the start of the step would now set up something different.
  virtual bool Refresh() { return false; }
};

}  // namespace ffed
