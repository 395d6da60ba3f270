// Small systems of ODEs and DAEs.
#pragma once

#include "battery/problems/problem.hpp"

namespace battery {

Problem Robertson(double end);
// With the conservation of mass in place of the third equation.
Problem RobertsonDae(double end);
// epsilon y'' = (1 - y^2) y' - y, through two relaxation jumps.
Problem VanDerPol(double epsilon);
// Schaefer's eight reactions of a plant's response to light.
Problem Hires();
// Field and Noyes's model of the Belousov-Zhabotinsky reaction, through its first spike.
Problem Oregonator();
// y' = -stiffness (y - sin t) + cos t, from y = 1.
Problem ProtheroRobinson(double stiffness);
// Decay from y = 1 until t = 2, and a square pulse of unit area.
Problem SquarePulse(double onset, double width);
// May and Leonard's three competing species. Each in turn falls to a tiny value, and grows back.
Problem CyclicCompetition(double end);
// y' = y - y^3.
Problem Bistable(double start, double end);

}  // namespace battery
