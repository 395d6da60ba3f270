// Approximations of (I + z X)^-1 that need solves with one matrix only, I + gamma z.
//
// Triangular: in a rotated basis the Crout factor L of X has a constant diagonal, and
// I + z L takes r solves. It contracts well for few stages only.
// Blended: theta (B + theta (I - B)) with theta = 1/(1 + gamma z) and B = gamma X^-1 takes 2r solves,
// and contracts for any r. It is Brugnano and Magherini's blended iteration.
#pragma once

#include "scheme/tableau.hpp"

namespace ffed {

struct Splitting {
  double gamma = 1;
  bool triangular = false;
  Matrix rotation;  // triangular: X is near rotation * lower * rotation'
  Matrix lower;
  Matrix blend;  // blended: B
};

Splitting MakeSplitting(const Tableau &tableau, bool damped);

}  // namespace ffed
