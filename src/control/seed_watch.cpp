#include "control/seed_watch.hpp"

namespace ffed {
namespace {

// A rise in speed from one step to the next that is more than the scatter of the solver.
constexpr double kSpeedingUp = 1.01;
// Errors this small, relative to the state, are rounding.
constexpr double kSeedFloor = 1e-13;
// A relative error that so many shorter steps have not cured comes from a kink, and not from growth.
constexpr int kMostSeedAttempts = 5;
// Steps that resolve nothing grow by no more than this, so that a seed shows before it is leapt over.
constexpr double kBlindGrowth = 3;

}  // namespace

void SeedWatch::Restart() {
  accepted_.reset();
  attempts_ = 0;
  accuracy_.FollowSeeds(false);
}

double SeedWatch::Judge(const StepRecord &step, double error, double motion) {
  candidate_.speed = Norm(step.d) / step.h;
  candidate_.is_growing = accepted_ && candidate_.speed > kSpeedingUp * accepted_->speed;
  const double allowed = accuracy_.SeedShare() * motion + kSeedFloor * accuracy_.StateInTolerances();
  candidate_.is_unresolved = motion < 1 && error > allowed;
  // A step that is too long may hide the growth that the last one showed, and the first has no last.
  const bool may_be_seed = accepted_ ? candidate_.is_growing || accepted_->is_growing : motion < 1;
  if (!may_be_seed || ++attempts_ > kMostSeedAttempts) return error;
  return error / std::min(1.0, allowed);
}

double SeedWatch::LongestNextStep(double h) const {
  return candidate_.is_unresolved ? kBlindGrowth * h : kInfinity;
}

void SeedWatch::NoteAccepted() {
  accepted_ = candidate_;
  attempts_ = 0;
  accuracy_.FollowSeeds(candidate_.is_growing);
}

}  // namespace ffed
