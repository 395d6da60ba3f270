// F around one point, and its derivatives there by differences.
#pragma once

#include "support/matrices.hpp"
#include "system/system.hpp"

namespace ffed {

struct LinearizationPoint {
  double t;
  Vec y;
  Vec ydot;
  // Solves are with shift M + J, where M = dF/dy' and J = dF/dy, as in PETSc's implicit methods.
  double shift;
  // The size of state that the tolerances suggest, for differences at y = 0.
  double fallback_scale;
  // One over the tolerance of each entry, where those differ by decades; otherwise null.
  Vec weights = nullptr;
  // Whether y comes from a guess, so that the solution may never pass near it.
  bool is_guessed = false;
  // Whether an entry must stay clear of the rounding of far ones, which rules out transforms.
  bool needs_local_errors = false;
};

// out = F(y + step_y v, y' + step_ydot v) - base, where base is F at the point.
void Difference(System &system, const LinearizationPoint &point, Vec base, double step_y, double step_ydot,
                Vec v, Vec out);

class FrozenFunction {
 public:
  explicit FrozenFunction(System &system) : system_(system) {}

  // Copies the point.
  void MoveTo(const LinearizationPoint &point);

  const LinearizationPoint &Point() const { return point_; }
  double Time() const { return point_.t; }
  Vec State() const { return y_; }
  Vec Slope() const { return ydot_; }
  // F at the point.
  Vec Value();
  // A typical size of the entries of the state.
  double Scale() const { return scale_; }
  // The same for each of several interleaved fields, which may differ in their units.
  std::vector<double> FieldScales(Index fields) const;
  // The same for each entry: by its own size where the point has weights, and otherwise by its field.
  void EntryScales(Vec scales) const;
  // The multiple of v that moves no entry by more than its scale.
  double UnitStep(Vec v) const;

  void Difference(double step_y, double step_ydot, Vec v, Vec out);
  // (weight_y J + weight_ydot M) v, from a difference over step times v.
  void Quotient(double step, double weight_y, double weight_ydot, Vec v, Vec product);
  // (shift M + J) v, to about eight digits.
  void Derivative(double shift, Vec v, Vec product);
  // M v for a v of order 1, exact if F is linear in y'.
  void MassSecant(Vec v, Vec product) { Quotient(point_.shift * scale_, 0, 1, v, product); }
  // M as a matrix.
  Mat MassShell();

 private:
  System &system_;
  LinearizationPoint point_{};
  OwnedVec y_;
  OwnedVec ydot_;
  OwnedVec value_;
  OwnedMat mass_shell_;
  bool value_is_current_ = false;
  double scale_ = 1;
};

}  // namespace ffed
