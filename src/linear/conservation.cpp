#include "linear/conservation.hpp"

namespace ffed {

// A total that leaks less than this in a step is corrected almost exactly as if it were conserved.
constexpr double kMostLeak = 0.1;
// A total whose terms cancel below this share of their norm cannot be corrected by a small change.
constexpr double kLeastTotal = 0.5;

std::vector<double> Conservation::FieldSums(Vec v, bool squares) const {
  return ffed::FieldSums(Comm(v), Inputs(v)[0], LocalSize(v), fields_, squares);
}

void Conservation::DropConstraints(Vec v) const {
  const Outputs entries(v);
  for (size_t i = 0; i < is_constraint_.size(); ++i) {
    if (is_constraint_[i]) entries[0][i] = 0;
  }
}

void Conservation::Analyse(Linearization &jacobian) {
  analysed_ = &jacobian;
  linearization_ = jacobian.Linearizations();
  const auto [probe, product] = Scratches<2>(workspace_);
  FillNoise(probe, 16);
  FFED_CALL(VecShift(probe, 1));
  jacobian.GetMass().Apply(probe, product);
  const std::vector<double> masses = FieldSums(product, true);
  is_constraint_.assign(jacobian.GetMass().HasZeroRows() ? LocalSize(product) : 0, false);
  {
    const Inputs inertia(product);
    for (size_t i = 0; i < is_constraint_.size(); ++i) is_constraint_[i] = inertia[0][i] == 0;
  }
  jacobian.ApplyJacobian(probe, product);
  DropConstraints(product);
  leaks_ = FieldSums(product, false);
  for (Index field = 0; field < fields_; ++field)
    leaks_[field] = std::abs(leaks_[field]) / std::sqrt(masses[field]);
}

void Conservation::Restore(Linearization &jacobian, const StepFrame &frame, Vec residual, Vec change,
                           Vec y1) {
  // What is conserved is a matter of structure, which seldom changes with the linearisation.
  if (analysed_ != &jacobian || jacobian.Linearizations() >= 2 * linearization_) Analyse(jacobian);
  const auto is_conserved = [&](double leak) { return frame.h * leak <= kMostLeak; };
  if (std::none_of(leaks_.begin(), leaks_.end(), is_conserved)) return;
  jacobian.GetMass().AddProduct(1, change, residual);
  DropConstraints(residual);
  const std::vector<double> errors = FieldSums(residual, false);
  const auto [spread, product] = Scratches<2>(workspace_);
  FFED_CALL(VecWAXPY(spread, -1, frame.y0, y1));
  FFED_CALL(VecAbs(spread));
  DropConstraints(spread);
  jacobian.GetMass().Apply(spread, product);
  const std::vector<double> totals = FieldSums(product, false);
  const std::vector<double> squares = FieldSums(product, true);
  const Inputs shares(spread);
  const Outputs entries(y1);
  for (Index field = 0; field < fields_; ++field) {
    if (!is_conserved(leaks_[field]) || !(std::abs(totals[field]) > kLeastTotal * std::sqrt(squares[field])))
      continue;
    const double factor = errors[field] / totals[field];
    // The solver's error is below the motion, so more than that is not its error.
    if (!(std::abs(factor) <= 1)) continue;
    for (Index i = field; i < entries.Length(); i += fields_) entries[0][i] -= factor * shares[0][i];
  }
}

}  // namespace ffed
