// Answers TSInterpolate(), whatever the program has done since the step: what was accepted does not change.
#pragma once

#include "step/dense_output.hpp"

namespace ffed {

class LastStep {
 public:
  // A new step has been accepted.
  void Clear() {
    rescued_.reset();
    prepared_.Reset();
  }

  // Takes the accepted step from a stepper that is about to be destroyed.
  void Rescue(Stepper &stepper) {
    if (stepper.HasAccepted()) rescued_ = stepper.ReleaseAccepted();
  }

  Vec RescuedStart() const { return rescued_ ? rescued_->y0.Get() : nullptr; }

  // Whether a stepper for that state could take up the rescued step.
  bool IsWaitingFor(Vec state) const {
    return rescued_ && state && OnAllRanks(Comm(state), LocalSize(state) == LocalSize(rescued_->y0));
  }

  // Interpolates at once for a time that is sure to be asked for.
  void Prepare(Stepper &stepper, Interpolant kind, double t) {
    OwnedVec y = Duplicate(stepper.Accepted().y1);
    InterpolateStep(stepper, kind, t, y);
    prepared_ = std::move(y);
    prepared_time_ = t;
  }

  // Null unless there is one. TSResize() may replace it.
  OwnedVec &Prepared() { return prepared_; }

  // stepper may be null. kind is the best that may be used. False if there has been no step.
  bool Interpolate(Stepper *stepper, Interpolant kind, double t, Vec y) {
    if (prepared_ && t == prepared_time_ && OnAllRanks(Comm(y), LocalSize(y) == LocalSize(prepared_))) {
      CopyEntries(prepared_, y);
      return true;
    }
    if (stepper && IsWaitingFor(stepper->GetSystem().Work().Model()) && stepper->Adopt(*rescued_))
      rescued_.reset();
    if (rescued_) {
      InterpolateRecord(*rescued_, kind, t, y);
      return true;
    }
    if (!stepper || !stepper->HasAccepted()) return false;
    if (kind == Interpolant::kShorterStep && stepper->HasFunctionChanged()) kind = Interpolant::kRecord;
    InterpolateStep(*stepper, kind, t, y);
    return true;
  }

 private:
  std::optional<StepRecord> rescued_;
  OwnedVec prepared_;
  double prepared_time_ = 0;
};

}  // namespace ffed
