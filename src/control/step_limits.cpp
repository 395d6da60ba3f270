#include "control/step_limits.hpp"

namespace ffed {
namespace {

// Beyond this many residuals a longer step usually costs more than it covers, and is near to failing.
// An approximate model spends more of them on its own misfit.
constexpr double kComfortableResiduals = 12;
constexpr double kComfortableApproximateResiduals = 20;
constexpr double kMuchLonger = 1.5;
// After a failure steps keep to this share of the failed one, and regain this factor each.
constexpr double kShareOfFailed = 0.5;
constexpr double kRegain = 1.2;
// They regain it ever faster, since what failed may be long past.
constexpr int kStepsPerQuickening = 5;

// A steeper fall than this is a sudden event, and no trend.
constexpr double kSteepestTrend = 0.8;

// The change in y' over a step, relative to y': about 16 steps for a period of an oscillation.
constexpr double kTurn = 0.4;
// The factors on a step whose turning is not known, is below the tolerance, or is too sharp to trust.
constexpr double kGrowthUnknown = 2;
constexpr double kGrowthStraight = 4;
constexpr double kGrowthSharp = 0.5;

}  // namespace

void StepLimits::NoteFailure(double h) {
  after_failure_ = kShareOfFailed * h;
  steps_since_failure_ = 0;
}

// A hard step is worth its work if it covers time faster than the last easy one did.
double StepLimits::ForIteration(double h, long residuals, bool approximate) {
  const int power = 1 + steps_since_failure_++ / kStepsPerQuickening;
  after_failure_ *= std::pow(kRegain, power);
  const double work = std::max(1.0, static_cast<double>(residuals));
  const double ease = (approximate ? kComfortableApproximateResiduals : kComfortableResiduals) / work;
  // Where a much longer step took no more work, that work comes from the tolerance and not from the length.
  const double lengthening = h / std::exchange(last_step_, h);
  const bool is_free = work <= std::exchange(last_work_, work) + 1 && lengthening >= kMuchLonger;
  if (ease >= 1 || is_free) {
    easy_pace_ = h / work;
    return std::min(after_failure_, h * std::max(ease * ease, is_free ? lengthening * lengthening : 0));
  }
  const double worth = h / work / easy_pace_;
  if (worth < kShareOfFailed) NoteFailure(h);
  return std::min(after_failure_, h * std::clamp(worth, kShareOfFailed, kRegain));
}

double StepLimits::ForTrend(double accurate) const {
  return accurate < last_accurate_ ? accurate * std::max(kSteepestTrend, accurate / last_accurate_)
                                   : kInfinity;
}

double StepLimits::ForEvents(const Stepper &stepper) {
  const StepRecord &now = stepper.Candidate();
  const StepRecord &before = stepper.Accepted();
  if (!before.is_on_course) return kGrowthUnknown * now.h;
  const Index r = now.tableau->r;
  const Scratch velocity(stepper.GetSystem().Work());
  // Of a combination of the two steps' mean velocities, times the present step.
  const auto size = [&](double of_now, double of_before) {
    Combine((of_now * now.tableau->ToLegendre(1))
                .Beside(of_before * now.h / before.h * before.tableau->ToLegendre(1)),
            Inputs(now.d, r).Add(before.d, r), Outputs(velocity));
    return stepper.GetAccuracy().Weighted(velocity);
  };
  const double change = size(1, -1);
  if (change <= 1) return kGrowthStraight * now.h;
  return std::max(kGrowthSharp * now.h,
                  kTurn * (now.h + before.h) / 2 * std::max(size(1, 0), size(0, 1)) / change);
}

}  // namespace ffed
