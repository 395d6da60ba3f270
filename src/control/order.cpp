#include "control/order.hpp"

#include <array>

namespace ffed {
namespace {

constexpr Index kFewestChosen = kUsualStages;
constexpr Index kMostChosen = 5;
// The digits of motion from which a fourth and a fifth stage pay, as measured on the benchmarks. Where steps
// need factorisations, fewer of them pay much sooner.
using Thresholds = std::array<double, kMostChosen - kFewestChosen>;
constexpr Thresholds kUsualDigits{4.5, 6};
constexpr Thresholds kDigitsWithFactorisations{0.5, 3.5};
// More stages lengthen the step, which itself adds to the motion. They are given up only this far below.
constexpr double kHysteresis = 0.7;
// Accuracy would allow this many times the step that can be solved, which about one stage fewer gives.
constexpr double kWastedReach = 1.7;
// A change costs a factorisation and a poor guess, so it waits for so many steps that agree.
constexpr int kVotesToChange = 3;

}  // namespace

void OrderChoice::Review(const OrderReport &report) {
  const double digits = std::log10(report.motion);
  const auto digits_for = [&](Index stages) {
    return (report.factorises ? kDigitsWithFactorisations : kUsualDigits)[stages - kFewestChosen - 1];
  };
  const bool wants_more = stages_ < kMostChosen && digits >= digits_for(stages_ + 1) &&
                          report.accurate_step <= report.solvable_step;
  const bool wants_fewer =
      stages_ > kFewestChosen && (digits < digits_for(stages_) - kHysteresis ||
                                  report.accurate_step > kWastedReach * report.solvable_step);
  votes_ = wants_more ? std::max(votes_, 0) + 1 : wants_fewer ? std::min(votes_, 0) - 1 : 0;
  if (std::abs(votes_) < kVotesToChange) return;
  stages_ += votes_ > 0 ? 1 : -1;
  votes_ = 0;
}

}  // namespace ffed
