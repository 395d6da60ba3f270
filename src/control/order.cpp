#include "control/order.hpp"

namespace ffed {
namespace {

constexpr Index kFewestChosen = 3;
constexpr Index kMostChosen = 5;
// The digits of motion at which a fourth stage pays, and each further one, as measured on the benchmarks.
constexpr double kDigitsForFour = 4.5;
constexpr double kDigitsPerStage = 1.5;
// Where each step sets up a preconditioner, fewer steps save as much as this many digits would.
constexpr double kDigitsForSetUp = 2.7;
// More stages lengthen the step, which itself adds to the motion. They are given up only this far below.
constexpr double kHysteresis = 0.7;
// Accuracy would allow this many times the step that can be solved, which about one stage fewer gives.
constexpr double kWastedReach = 1.7;
// A change costs a factorisation and a poor guess, so it waits for so many steps that agree.
constexpr int kVotesToChange = 3;

double DigitsFor(Index stages) { return kDigitsForFour + kDigitsPerStage * static_cast<double>(stages - 4); }

}  // namespace

void OrderChoice::Review(const OrderReport &report) {
  const double digits = std::log10(report.motion) + (report.has_dear_set_up ? kDigitsForSetUp : 0);
  const bool wants_more = stages_ < kMostChosen && digits >= DigitsFor(stages_ + 1) &&
                          report.accurate_step <= report.solvable_step;
  const bool wants_fewer =
      stages_ > kFewestChosen && (digits < DigitsFor(stages_) - kHysteresis ||
                                  report.accurate_step > kWastedReach * report.solvable_step);
  votes_ = wants_more ? std::max(votes_, 0) + 1 : wants_fewer ? std::min(votes_, 0) - 1 : 0;
  if (std::abs(votes_) < kVotesToChange) return;
  stages_ += votes_ > 0 ? 1 : -1;
  votes_ = 0;
}

}  // namespace ffed
