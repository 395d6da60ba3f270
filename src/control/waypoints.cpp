#include "control/waypoints.hpp"

namespace ffed {
namespace {

// In a rough step every slope above this share of the steepest may hide the feature.
constexpr double kShareOfSteepest = 0.25;
// In a failed step a feature shows as a slope this many times the median.
constexpr double kOutlier = 4;
// A waypoint within this share of a step from its start or its end is as good as sampled.
constexpr double kReached = 1e-6;

// How fast F changes from each of the step's samples to the next, along p, or at y0 if d is null.
std::vector<double> Slopes(System &system, const StepFrame &frame, const std::vector<double> &samples,
                           Vec d) {
  const Scratch y(system.Work());
  const Scratch at_rest(system.Work());
  const Scratch value(system.Work());
  const Scratch change(system.Work());
  FFED_CALL(VecZeroEntries(at_rest));
  std::vector<double> slopes;
  for (size_t k = 0; k < samples.size(); ++k) {
    if (d) EvaluateRow(frame.tableau->StagesAt({samples[k]}), frame, d, y);
    system.Implicit(frame.t + samples[k] * frame.h, d ? y : frame.y0, at_rest, value);
    if (k > 0) {
      FFED_CALL(VecAXPY(change, -1, value));
      const double slope = Norm(change) / (samples[k] - samples[k - 1]);
      slopes.push_back(std::isfinite(slope) ? slope : 0);
    }
    FFED_CALL(VecCopy(value, change));
  }
  return slopes;
}

void MarkSlopesAbove(double least, const StepFrame &frame, const std::vector<double> &samples,
                     const std::vector<double> &slopes, std::set<double> &times) {
  for (size_t k = 0; k < slopes.size(); ++k) {
    if (slopes[k] > least) times.insert({frame.t + samples[k] * frame.h, frame.t + samples[k + 1] * frame.h});
  }
}

}  // namespace

void Waypoints::NoteRough(System &system, const StepFrame &frame, Vec d) {
  const std::vector<double> samples = SampleTimes(*frame.tableau);
  const std::vector<double> slopes = Slopes(system, frame, samples, d);
  MarkSlopesAbove(kShareOfSteepest * *std::max_element(slopes.begin(), slopes.end()), frame, samples, slopes,
                  times_);
}

void Waypoints::NoteFailed(System &system, const StepFrame &frame) {
  const std::vector<double> samples = SampleTimes(*frame.tableau);
  const std::vector<double> slopes = Slopes(system, frame, samples, nullptr);
  std::vector<double> sorted = slopes;
  std::sort(sorted.begin(), sorted.end());
  MarkSlopesAbove(kOutlier * sorted[(sorted.size() - 1) / 2], frame, samples, slopes, times_);
}

double Waypoints::Clip(double t, double h) {
  const double resolution = std::max(kReached * h, kTimeResolution * std::abs(t));
  times_.erase(times_.begin(), times_.upper_bound(t + 2 * resolution));
  return !times_.empty() && *times_.begin() < t + h - 2 * resolution ? *times_.begin() - t : h;
}

}  // namespace ffed
