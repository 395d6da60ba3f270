#include "linear/consistent_start.hpp"

namespace ffed {

void MakeConsistentStart(System &system, Pencil &pencil, LinearizationPoint point, Vec y) {
  if (!pencil.Prepare(point) || !pencil.GetMass().HasZeroRows()) return;
  VectorPool work(y);
  Vec iterate = work[0];
  Vec value = work[1];
  Vec update = work[2];
  FFED_CALL(VecCopy(y, iterate));
  point.y = iterate;
  point.shift *= 0x1p50;
  double previous = kInfinity;
  bool converged = false;
  for (int iteration = 0; iteration < 20 && !converged; ++iteration) {
    system.Implicit(point.t, iterate, point.ydot, value);
    // The first Jacobian serves to confirm a linear solve.
    if (iteration != 1) pencil.Invalidate();
    if (iteration != 1 && !pencil.Prepare(point)) break;
    if (!pencil.Solve(value, update, 1e-8)) break;
    FFED_CALL(VecAXPY(iterate, -1, update));
    const double size = Norm(update);
    converged = size <= 1e-10 * Norm(iterate);
    if (iteration > 5 && size > previous) break;
    previous = size;
  }
  if (converged) {
    FFED_CALL(VecWAXPY(update, -1, y, iterate));
    pencil.GetMass().Apply(update, value);
    const double moved = Norm(value);
    FFED_CALL(VecSet(update, Norm(iterate, NORM_INFINITY)));
    pencil.GetMass().Apply(update, value);
    if (moved <= 1e-11 * Norm(value)) FFED_CALL(VecCopy(iterate, y));
  }
  pencil.Invalidate();
}

}  // namespace ffed
