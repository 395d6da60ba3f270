// Times at which steps must end, because a rejected attempt saw the function change abruptly there.
//
// The shorter steps that follow have other nodes, and could pass a narrow pulse without touching it. Every
// step samples both its ends, so ending one where the pulse was seen makes sure of it.
#pragma once

#include <set>

#include "system/system.hpp"

namespace ffed {

class Waypoints {
 public:
  void Restart() { times_.clear(); }
  // Looks along the stage function of an attempt that was rejected for its roughness.
  void NoteRough(System &system, const StepFrame &frame, Vec d);
  // An attempt that failed has no stage function, so this looks along time alone, from y0.
  void NoteFailed(System &system, const StepFrame &frame);
  // h, or as much of it as reaches the next waypoint.
  double Clip(double t, double h);

 private:
  std::set<double> times_;
};

}  // namespace ffed
