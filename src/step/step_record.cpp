#include "step/step_record.hpp"

namespace ffed {
namespace {

// The end of a step, with room for rounding in the times.
constexpr double kStepEnd = 1.001;
// Beyond its step only the low coefficients of p' serve, as the high ones of stiff modes extrapolate
// wildly. For a step this many times as long, only the mean does.
constexpr Index kExtrapolatedTerms = 3;
constexpr double kLongestExtrapolation = 3;

}  // namespace

bool StepRecord::Guides(double time) const { return is_on_course && time >= t && time <= t + kStepEnd * h; }

void StepRecord::Extrapolate(const Tableau &other, double other_t, double other_h, Vec guess) const {
  const double offset = (other_t - t) / h;
  const double ratio = other_h / h;
  Index terms = tableau->SeriesLength();
  if (offset + ratio > kStepEnd)
    terms = std::min(terms, ratio > kLongestExtrapolation ? 1 : kExtrapolatedTerms);
  std::vector<double> times = other.rule.nodes;
  for (double &time : times) time = offset + ratio * time;
  const Matrix transfer =
      ratio * other.projection.Top(other.r) * LegendreValues(times, terms) * tableau->ToLegendre(terms);
  if (guess == d) return CombineInPlace(transfer, Outputs(guess, other.r));
  Combine(transfer, Inputs(d, tableau->r), Outputs(guess, other.r));
}

}  // namespace ffed
