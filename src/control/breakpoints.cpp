#include "control/breakpoints.hpp"

namespace ffed {
namespace {

// In a rough step every slope above this share of the steepest may hide the feature.
constexpr double kShareOfSteepest = 0.25;
// Along time alone a feature shows as a slope this many times the median.
constexpr double kOutlier = 4;
// A breakpoint within this share of a step from its start or its end is as good as sampled.
constexpr double kReached = 1e-6;
// The samples that are spread over a run: as many as evaluate this many entries, within these limits.
// More would be a tenth of a short run on finite elements.
constexpr double kSampledEntries = 65536;
constexpr double kFewestSamples = 16;
constexpr double kMostSamples = 256;
// A step's own nodes divide it about as finely as this many equal parts.
constexpr double kPartsOfOwnNodes = 3;

// F from each of some times to the next.
class Profile {
 public:
  // state_at gives the state at a share of the interval.
  template <typename StateAt>
  Profile(System &system, Interval interval, const std::vector<double> &shares, StateAt state_at) {
    const Scratch at_rest(system.Work());
    const Scratch value(system.Work());
    const Scratch change(system.Work());
    FFED_CALL(VecZeroEntries(at_rest));
    for (size_t k = 0; k < shares.size(); ++k) {
      times_.push_back(interval.start + shares[k] * interval.length);
      system.Implicit(times_.back(), state_at(shares[k]), at_rest, value);
      if (k > 0) {
        FFED_CALL(VecAXPY(change, -1, value));
        const double slope = Norm(change) / (shares[k] - shares[k - 1]);
        slopes_.push_back(std::isfinite(slope) ? slope : 0);
      }
      FFED_CALL(VecCopy(value, change));
    }
  }

  void MarkSteepest(std::set<double> &marks, double least = 0) const {
    least = std::max(least, kShareOfSteepest * *std::max_element(slopes_.begin(), slopes_.end()));
    for (size_t k = 0; k < slopes_.size(); ++k) {
      if (slopes_[k] > least) marks.insert({times_[k], times_[k + 1]});
    }
  }

  void MarkOutliers(std::set<double> &marks) const {
    std::vector<double> sorted = slopes_;
    std::sort(sorted.begin(), sorted.end());
    MarkSteepest(marks, kOutlier * sorted[(sorted.size() - 1) / 2]);
  }

 private:
  std::vector<double> times_;
  std::vector<double> slopes_;
};

}  // namespace

void Breakpoints::SampleAhead(System &system, Vec y0, Interval step, double end_time) {
  if (!run_start_) run_start_ = sampled_until_ = step.start;
  const double samples = std::clamp(kSampledEntries / std::max(1.0, static_cast<double>(GlobalSize(y0))),
                                    kFewestSamples, kMostSamples);
  const double start = std::max(step.start, sampled_until_);
  const Interval unseen{start, std::min(step.start + step.length, end_time) - start};
  const double parts = std::ceil(samples * unseen.length / (end_time - *run_start_));
  if (!system.MayJump() || !(parts > kPartsOfOwnNodes)) return;
  std::vector<double> shares(static_cast<size_t>(parts) + 1);
  for (size_t k = 0; k < shares.size(); ++k)
    shares[k] = std::clamp(static_cast<double>(k) / parts, kReached, 1 - kReached);
  Profile(system, unseen, shares, [&](double) { return y0; }).MarkOutliers(times_);
  sampled_until_ = unseen.start + unseen.length;
}

void Breakpoints::NoteRough(System &system, const StepFrame &frame, Vec d) {
  const Scratch y(system.Work());
  const auto on_stage_function = [&](double share) -> Vec {
    EvaluateRow(frame.tableau->StagesAt({share}), frame, d, y);
    return y;
  };
  Profile(system, {frame.t, frame.h}, SampleTimes(*frame.tableau), on_stage_function).MarkSteepest(times_);
}

void Breakpoints::NoteFailed(System &system, const StepFrame &frame) {
  if (!system.MayJump()) return;
  Profile(system, {frame.t, frame.h}, SampleTimes(*frame.tableau), [&](double) {
    return frame.y0;
  }).MarkOutliers(times_);
}

double Breakpoints::Clip(double t, double h) {
  const double resolution = std::max(kReached * h, kTimeResolution * std::abs(t));
  times_.erase(times_.begin(), times_.upper_bound(t + 2 * resolution));
  return !times_.empty() && *times_.begin() < t + h - 2 * resolution ? *times_.begin() - t : h;
}

}  // namespace ffed
