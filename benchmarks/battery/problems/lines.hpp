// Other problems on a line.
#pragma once

#include "battery/problems/problem.hpp"

namespace battery {

// A periodic film of mobility h^3, which dewets from a ripple down to a precursor layer.
Problem ThinFilm(int cells, double length, double ripple, double precursor, double end);
// The heat equation between cold walls, with a source that oscillates. It has a closed form.
Problem ForcedHeat(int cells);
// Ice melts from a hot wall. The latent heat is a peak in the heat capacity, so the mass depends on the
// state.
Problem Melting(int cells);
// The Brusselator with diffusion: two species that oscillate.
Problem Brusselator(int cells);
// A driven double-obstacle front, whose bounds 0 and 1 are a penalty.
Problem ObstacleFront(double penalty, double end);
// Hydrogen crosses a millimetre of metal with deep traps, in SI units. The fields are mobile and trapped
// atoms.
Problem HydrogenTraps(double trap_density);

}  // namespace battery
