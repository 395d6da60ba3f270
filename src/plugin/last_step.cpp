#include "plugin/last_step.hpp"

namespace ffed {

void LastStep::Clear() {
  rescued_.reset();
  prepared_.Reset();
}

void LastStep::Rescue(Stepper &stepper) {
  if (stepper.HasAccepted()) rescued_ = stepper.ReleaseAccepted();
}

bool LastStep::IsWaitingFor(Vec state) const {
  return rescued_ && state && OnAllRanks(Comm(state), LocalSize(state) == LocalSize(rescued_->y0));
}

void LastStep::Prepare(Stepper &stepper, Interpolant kind, double t) {
  OwnedVec y = Duplicate(stepper.Accepted().y1);
  InterpolateStep(stepper, kind, t, y);
  prepared_ = std::move(y);
  prepared_time_ = t;
}

bool LastStep::Interpolate(Stepper *stepper, Interpolant kind, double t, Vec y) {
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

}  // namespace ffed
