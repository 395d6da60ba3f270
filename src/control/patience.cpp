#include "control/patience.hpp"

#include <cmath>

namespace ffed {
namespace {

// Progress is judged over this many failures.
constexpr int kFailuresPerWindow = 30;
// At a smaller share of the time that remains, the run would fail a million more times.
constexpr double kLeastShareOfRest = 3e-5;
// A run may be far from its end and still be on its way, as when it covers many decades of time. A
// solution that is hard for a while deserves far more patience than a linear solver that keeps failing.
constexpr double kLeastShareOfPast = 1e-3;
constexpr double kLeastShareOfPastForSolvers = 0.1;

constexpr int kFailuresPerSteepening = 3;
// The shifted matrix of such a step is M, but for its last few digits.
constexpr double kVanishingStiffness = 1e-8;

}  // namespace

bool Patience::IsExhaustedBy(Status status, double t, double end_time) {
  if (status == Status::kInnerFailure) ++inner_failures_;
  if (++failures_ < kFailuresPerWindow) return false;
  const double share_of_past =
      2 * inner_failures_ > failures_ ? kLeastShareOfPastForSolvers : kLeastShareOfPast;
  const double progress = t - window_start_;
  window_start_ = t;
  failures_ = inner_failures_ = 0;
  return progress <= kLeastShareOfRest * (end_time - t) && progress <= share_of_past * (t - start_time_);
}

bool Patience::IsBeyondCutting(double stiffness, int failures) {
  return failures >= kFailuresPerSteepening && stiffness > 0 && stiffness < kVanishingStiffness;
}

double Patience::Cut(double cut, int failures) {
  const int power = 1 + failures / kFailuresPerSteepening;
  return std::pow(cut, power);
}

}  // namespace ffed
