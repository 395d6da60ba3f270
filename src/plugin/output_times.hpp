// Makes steps end on the points of a time span. TSAdaptChoose() means to, but before PETSc 3.21 it may
// restore a long step that passes the next point, and the rest are then lost.
#pragma once

#include <petscts.h>

namespace ffed {

// h, or as much of it as reaches the first point after t.
double ClipToOutputTime(TS ts, double t, double h);
// t, or the point or final time that it misses by rounding.
double SnapToOutputTime(TS ts, double t);

}  // namespace ffed
