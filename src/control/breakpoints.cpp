#include "control/breakpoints.hpp"

#include "system/parameters.hpp"
#include "system/settings.hpp"

namespace ffed {
namespace {

// F from each of some times to the next.
class Profile {
 public:
  // state_at gives the state at a share of the interval.
  template <typename StateAt>
  Profile(System &system, Interval interval, const std::vector<double> &shares, StateAt state_at) {
    const auto [at_rest, value, change] = Scratches<3>(system.Work());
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

  // Marks the steepest parts, if they stand out from most.
  void MarkOutliers(std::set<double> &marks) const {
    std::vector<double> sorted = slopes_;
    std::sort(sorted.begin(), sorted.end());
    const double least = std::max(kOutlier * sorted[(sorted.size() - 1) / 2], sorted.back() / kOutlier);
    for (size_t k = 0; k < slopes_.size(); ++k) {
      if (slopes_[k] > least) marks.insert({times_[k], times_[k + 1]});
    }
  }

 private:
  std::vector<double> times_;
  std::vector<double> slopes_;
};

}  // namespace

void Breakpoints::SampleAhead(System &system, Vec y0, Interval step, double end_time) {
  if (!run_start_) run_start_ = sampled_until_ = step.start;
  const double start = std::max(step.start, sampled_until_);
  const Interval unseen{start, std::min(step.start + step.length, end_time) - start};
  const double parts = std::ceil(system.SampleBudget() * unseen.length / (end_time - *run_start_));
  // A step's own nodes divide it about as finely as one part for each stage.
  if (!system.MayJump() || !(unseen.length > 0) || !(parts > kUsualStages)) return;
  std::vector<double> shares(static_cast<size_t>(parts) + 1);
  for (size_t k = 0; k < shares.size(); ++k)
    shares[k] = std::clamp(static_cast<double>(k) / parts, kEndInset, 1 - kEndInset);
  Profile(system, unseen, shares, [&](double) { return y0; }).MarkOutliers(times_);
  sampled_until_ = unseen.start + unseen.length;
}

void Breakpoints::NoteRough(System &system, const StepFrame &frame, Vec d) {
  const Scratch y(system.Work());
  const auto on_stage_function = [&](double share) -> Vec {
    EvaluateRow(frame.tableau->StagesAt({share}), frame, d, y);
    return y;
  };
  Profile(system, {frame.t, frame.h}, SampleTimes(*frame.tableau), on_stage_function).MarkOutliers(times_);
}

void Breakpoints::NoteFailed(System &system, const StepFrame &frame) {
  if (!system.MayJump()) return;
  Profile(system, {frame.t, frame.h}, SampleTimes(*frame.tableau), [&](double) {
    return frame.y0;
  }).MarkOutliers(times_);
}

double Breakpoints::Clip(double t, double h) {
  const double resolution = std::max(kEndInset * h, kTimeResolution * std::abs(t));
  times_.erase(times_.begin(), times_.upper_bound(t + 2 * resolution));
  return !times_.empty() && *times_.begin() < t + h - 2 * resolution ? *times_.begin() - t : h;
}

}  // namespace ffed
