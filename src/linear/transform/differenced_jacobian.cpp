#include "linear/transform/differenced_jacobian.hpp"

namespace ffed {

// Longer than is usual. Rounding is relative to the stiffest term, which a symbol cancels at long waves,
// while truncation is relative to the mild nonlinear ones.
constexpr double kProductStep = 0x1p-20;

bool DifferencedJacobian::MoveTo(const LinearizationPoint &point, bool examine_mass) {
  frozen_.MoveTo(point);
  if (!std::isfinite(Norm(frozen_.Value(), NORM_INFINITY))) return false;
  ++linearizations_;
  scales_ = frozen_.FieldScales(fields_);
  const bool structural = mass_.IsIdentity() || mass_.HasZeroRows();
  if (system_.MayHaveMass() && (examine_mass || !structural) &&
      !mass_.SetIfDiagonal([&](Vec v, Vec product) { frozen_.MassSecant(v, product); })) {
    mass_.SetGeneral(frozen_.MassShell());
  }
  return true;
}

double DifferencedJacobian::StepAlong(Vec v) const {
  const std::vector<double> sizes = FieldSizes(v, fields_);
  double largest = 0;
  for (Index field = 0; field < fields_; ++field) largest = std::max(largest, sizes[field] / scales_[field]);
  return largest > 0 ? kProductStep / largest : 1;
}

void DifferencedJacobian::ApplyStiffness(Vec v, Vec product) {
  const double step = StepAlong(v);
  const auto [moved, base] = Scratches<2>(Work());
  FFED_CALL(VecWAXPY(moved, step, v, frozen_.State()));
  system_.ChemicalPotential(moved, product);
  system_.ChemicalPotential(frozen_.State(), base);
  FFED_CALL(VecAXPBY(product, -1 / step, 1 / step, base));
}

}  // namespace ffed
