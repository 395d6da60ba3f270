// Allen-Cahn and Cahn-Hilliard problems, and their starts.
#pragma once

#include "battery/problems/problem.hpp"

namespace battery {

using Start = std::function<double(int cell, int field)>;

// Uniform within amplitude of the mean, and the same on every machine.
Start Noise(double mean, double amplitude);
// A few long waves, with no symmetry.
Start Waves(const Grid &grid, double mean, double amplitude);

Problem PhaseField(const GradientFlow &flow, const Grid &grid, const Start &start, double end);
Problem DeclaredPhaseField(const GradientFlow &flow, const Grid &grid, const Start &start, double end);
// Cahn-Hilliard with constant mobility, as a DAE for c and mu.
Problem MixedCahnHilliard(const GradientFlow &flow, const Grid &grid, const Start &start, double end);

}  // namespace battery
