#include "step/step_record.hpp"

namespace ffed {
namespace {

// The end of a step, with room for rounding in the times.
constexpr double kStepEnd = 1.001;
// Beyond its step only the low coefficients of p' serve, as the high ones of stiff modes extrapolate
// wildly.
constexpr Index kExtrapolatedTerms = 3;

}  // namespace

bool StepRecord::Guides(double time) const { return is_on_course && time >= t && time <= t + kStepEnd * h; }

Matrix StepRecord::Extrapolation(const StepFrame &next) const {
  const Tableau &other = *next.tableau;
  const double offset = (next.t - t) / h;
  const double ratio = next.h / h;
  Index terms = tableau->SeriesLength();
  if (offset + ratio > kStepEnd)
    terms = std::min(terms, ratio > kLongestExtrapolation ? 1 : kExtrapolatedTerms);
  std::vector<double> times = other.rule.nodes;
  for (double &time : times) time = offset + ratio * time;
  return ratio * other.projection.Top(other.r) * LegendreValues(times, terms) * tableau->ToLegendre(terms);
}

}  // namespace ffed
