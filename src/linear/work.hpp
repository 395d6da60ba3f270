// Nominal costs, by which solvers are compared. They come from counts and never from the clock, so that
// all ranks agree and runs repeat. The unit is about a nanosecond for each unknown on one core. Only
// their ratios matter, and only to a factor of about two.
#pragma once

#include "support/dense.hpp"
#include "system/parameters.hpp"

namespace ffed {

// What the cost of a step depends on. Each linear model fills in what it has found out.
struct Workload {
  double size = 0;    // unknowns, on all ranks
  int dimension = 2;  // of space; a problem that does not say counts as a plane
  double stages = 0;
  double fields = 1;
  double entries = 0;  // in a row of the Jacobian
  double rate = 0;     // the norm of M^-1 J
};

// What a linear model adds to a step, beside the residuals that every model needs.
struct Forecast {
  double per_iteration = 0;
  double per_step = 0;
  double longest_step = kInfinity;
  // Whether its steps need factorisations that cost as much as several iterations.
  bool factorises = false;
};

// The rule by which a run changes its linear model, and the default KSP its preconditioner: add up the work
// that another would have saved, and change once that would have paid for the change. This is the break-even
// rule for renting or buying, which never spends more than twice what foresight would.
class CostRule {
 public:
  // For one piece of work, with its cost as counted and as forecast for the other. One poor forecast takes
  // back no more than a good one adds.
  void Add(double own, double other) {
    saving_ = std::max(0.0, saving_ + std::max(own - kCostMargin * other, -own));
  }
  bool Pays(double price) const { return saving_ > price; }

 private:
  double saving_ = 0;
};

namespace work {

// One evaluation of F: between a vectorised stencil and one with logarithms.
inline double Function(const Workload &load) { return 1 + 0.3 * load.entries; }
// The program's Jacobian through MatSetValues(), and our copy of it.
inline double Jacobian(const Workload &load) { return 10 * load.entries; }
// Forming and projecting the stages, and mixing, whose history grows in a long solve.
inline double Mixing(const Workload &load, double iterations) {
  return load.stages * (2 + 0.4 * std::clamp(iterations, 5.0, 30.0));
}
// One transform of a state, with its share of the loops over modes.
inline constexpr double kTransform = 2;
// The tables of a step, its error estimate and its energy, counted in transforms.
inline constexpr double kTransformsToBegin = 8;
// One evaluation of a pointwise potential.
inline constexpr double kPointwise = 1;
// One term of a Chebyshev series on one vector, in single precision. Neighbouring rows share their diagonals
// only if they belong to the same field.
inline double ChebyshevTerm(const Workload &load) { return 0.1 + 0.03 * load.entries * load.fields; }
// The terms that resolve 1 / (1 + z) roughly over the spectrum.
inline double ChebyshevSweep(const Workload &load, double h) {
  return (2 + std::sqrt(h * load.rate)) * ChebyshevTerm(load);
}
// The damping term needs about twice as many.
inline double ChebyshevDamping(const Workload &load, double h) { return 2 * ChebyshevSweep(load, h); }
// One Krylov iteration without its preconditioner: a product, and orthogonalisation.
inline double KrylovIteration(const Workload &load) { return 8 + load.entries; }

}  // namespace work
}  // namespace ffed
