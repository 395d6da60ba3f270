#include "control/seed_watch.hpp"

namespace ffed {
namespace {

// A rise in speed from one step to the next that is more than the scatter of the solver.
constexpr double kLeastGrowth = 0.01;
// A seed that has grown to the size of the state may be off by this many tolerances from each step.
constexpr double kSeedTolerances = 2;
// Slower growth than this in a step is taken for this, since many such steps add their errors.
constexpr double kSlowGrowth = 0.05;
// The bounds on a seed's error, as a share of its motion. Below the least, rounding has the last word.
constexpr double kLeastShare = 1e-7;
constexpr double kMostShare = 1e-2;
// A seed rides on something else if the norm of the state changes at less than this share of its rate.
constexpr double kMinorPart = 0.1;
// A relative error that so many shorter steps have not cured comes from a kink, and not from growth.
constexpr int kMostSeedAttempts = 5;
// Steps that resolve nothing grow by no more than this, so that a seed shows before it is leapt over.
constexpr double kBlindGrowth = 3;

}  // namespace

void SeedWatch::Restart() {
  accepted_.reset();
  attempts_ = 0;
  accuracy_.FollowSeeds(1);
}

// The faster a seed grows for its speed, the smaller it still is, and the more its error will be magnified.
// It will grow to the size of the state, unless it is most of the state: then only the tolerances suggest a
// size.
double SeedWatch::Share(double growth) const {
  growth = std::clamp(growth, kSlowGrowth, 1.0);
  const double full_size = candidate_.swelling < kMinorPart * growth ? accuracy_.StateInTolerances()
                                                                     : accuracy_.ExpectedInTolerances();
  return std::clamp(kSeedTolerances / growth / full_size, kLeastShare, kMostShare);
}

double SeedWatch::Judge(const StepRecord &step, double error, double motion) {
  candidate_.swelling = std::abs(Norm(step.y1) / Norm(step.y0) - 1);
  candidate_.speed = Norm(step.d) / step.h;
  candidate_.growth = accepted_ && candidate_.speed > 0 ? std::log(candidate_.speed / accepted_->speed) : 0;
  // A step that is too long may hide the growth that the last one showed, and the first has no last.
  const double growth = accepted_ ? std::max(candidate_.growth, accepted_->growth) : motion < 1 ? 1 : 0;
  const double allowed = Share(growth) * motion + accuracy_.LastingRoundingInTolerances();
  candidate_.is_unresolved = motion < 1 && error > allowed;
  if (growth <= kLeastGrowth || ++attempts_ > kMostSeedAttempts) return error;
  return error / std::min(1.0, allowed);
}

double SeedWatch::LongestNextStep(double h) const {
  return candidate_.is_unresolved ? kBlindGrowth * h : kInfinity;
}

void SeedWatch::NoteAccepted() {
  accepted_ = candidate_;
  attempts_ = 0;
  accuracy_.FollowSeeds(candidate_.growth > kLeastGrowth ? Share(candidate_.growth) : 1);
}

}  // namespace ffed
