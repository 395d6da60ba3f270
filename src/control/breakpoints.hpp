// Times at which steps must end, because the function was seen to change abruptly there.
//
// The steps that follow a rejected attempt have other nodes, and could pass a narrow pulse without touching
// it. Every step samples both its ends, so ending one where the pulse was seen makes sure of it.
#pragma once

#include <optional>
#include <set>

#include "system/system.hpp"

namespace ffed {

struct Interval {
  double start;
  double length;
};

class Breakpoints {
 public:
  void Restart() { *this = {}; }
  // Where the solution is simple one step may cover most of the run, with few samples. This looks along
  // time alone, from y0, before a step that is long beside the run.
  void SampleAhead(System &system, Vec y0, Interval step, double end_time);
  // Looks along the stage function of an attempt that was rejected for its roughness.
  void NoteRough(System &system, const StepFrame &frame, Vec d);
  // An attempt that failed has no stage function, so this looks along time alone, from y0.
  void NoteFailed(System &system, const StepFrame &frame);
  // h, or as much of it as reaches the next breakpoint.
  double Clip(double t, double h);

 private:
  std::set<double> times_;
  std::optional<double> run_start_;
  double sampled_until_ = 0;
};

}  // namespace ffed
