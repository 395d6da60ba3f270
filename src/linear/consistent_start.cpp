#include "linear/model.hpp"

namespace ffed {
namespace {

// On a step this much shorter, the differential variables move by less than their rounding.
constexpr double kVanishingShift = 0x1p50;
constexpr int kMostRepairs = 20;
// Newton's method may wander at first, but not for longer than this.
constexpr int kFreeRepairs = 6;
// Relative sizes, a little above what the solves and rounding leave.
constexpr double kRepaired = 1e-10;
constexpr double kUnmoved = 1e-11;

bool MovesDifferentialVariables(Workspace &workspace, Mass &mass, Vec from, Vec to) {
  const auto [change, product] = Scratches<2>(workspace);
  FFED_CALL(VecWAXPY(change, -1, from, to));
  mass.Apply(change, product);
  const double moved = Norm(product);
  FFED_CALL(VecSet(change, Norm(to, NORM_INFINITY)));
  mass.Apply(change, product);
  return !(moved <= kUnmoved * Norm(product));
}

}  // namespace

bool MakeConsistentStart(System &system, Resolvent &resolvent, LinearizationPoint point) {
  if (!resolvent.Linearize(point)) return false;
  if (!resolvent.GetMass().HasZeroRows()) return true;
  Vec start = point.y;
  const auto [iterate, value, update] = Scratches<3>(system.Work());
  FFED_CALL(VecCopy(start, iterate));
  point.y = iterate;
  point.shift *= kVanishingShift;
  double previous = kInfinity;
  for (int iteration = 0; iteration < kMostRepairs; ++iteration) {
    system.Implicit(point.t, iterate, point.ydot, value);
    // The second iteration keeps the first Jacobian, which is enough to confirm a linear solve.
    if (iteration != 1 && !resolvent.Linearize(point)) return false;
    if (!resolvent.Resolve(value, update)) return false;
    FFED_CALL(VecAXPY(iterate, -1, update));
    const double size = Norm(update);
    if (size <= kRepaired * Norm(iterate)) {
      if (!MovesDifferentialVariables(system.Work(), resolvent.GetMass(), start, iterate))
        FFED_CALL(VecCopy(iterate, start));
      return true;
    }
    if (iteration >= kFreeRepairs && size > previous) return false;
    previous = size;
  }
  return false;
}

}  // namespace ffed
