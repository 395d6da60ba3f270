#include "plugin/ts_protocol.hpp"

#include <petsc/private/tsimpl.h>

#include "system/system.hpp"

namespace ffed {
namespace {

// The first point after t, or infinity.
double OutputTimeAfter(TS ts, double t) {
  const auto [first, last] = compat::OutputTimes(ts);
  const double *next = std::upper_bound(first, last, t);
  if (next == last) return kInfinity;
  return *next;
}

}  // namespace

// A point that PETSc takes for reached must not cost a step of its own.
double ClipToOutputTime(TS ts, double t, double h) {
  const double reached = t + std::max(kTimeResolution * std::abs(t), compat::OutputTolerance(ts, h));
  const double room = OutputTimeAfter(ts, reached) - t;
  if (h <= room) return h;
  // From there TSAdaptChoose() restores a fixed step.
  double &interrupted = compat::InterruptedStep(ts->adapt);
  if (interrupted == 0) interrupted = h;
  return room;
}

double SnapToOutputTime(TS ts, double t) {
  const double rounding = 2 * kEpsilon * std::abs(t);
  for (const double point : {ts->max_time, OutputTimeAfter(ts, t - 2 * rounding)}) {
    if (std::abs(point - t) <= rounding) return point;
  }
  return t;
}

}  // namespace ffed
