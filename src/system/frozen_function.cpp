#include "system/frozen_function.hpp"

namespace ffed {

// F is nearly always linear in y', so M alone can take a step that rounding does not reach.
constexpr double kMassDifferenceStep = 0x1p-8;
// An entry at zero is perturbed as if it were this many tolerances, which keeps rounding out of its column.
constexpr double kTolerancesInScale = 1e3;

void Difference(System &system, const LinearizationPoint &point, Vec base, double step_y, double step_ydot,
                Vec v, Vec out) {
  const auto [y, ydot] = Scratches<2>(system.Work());
  if (step_y != 0) FFED_CALL(VecWAXPY(y, step_y, v, point.y));
  if (step_ydot != 0) FFED_CALL(VecWAXPY(ydot, step_ydot, v, point.ydot));
  system.Implicit(point.t, step_y != 0 ? y : point.y, step_ydot != 0 ? ydot : point.ydot, out);
  FFED_CALL(VecAXPY(out, -1, base));
}

void FrozenFunction::MoveTo(const LinearizationPoint &point) {
  FFED_CALL(VecCopy(point.y, Lazily(y_, point.y)));
  FFED_CALL(VecCopy(point.ydot, Lazily(ydot_, point.y)));
  point_ = {
      point.t, y_, ydot_, point.shift, point.fallback_scale, point.weights, false, point.needs_local_errors};
  value_is_current_ = false;
  // A state near zero takes its scale from how far the step will move it.
  scale_ = std::max(Norm(y_, NORM_INFINITY), Norm(ydot_, NORM_INFINITY) / point_.shift);
  if (scale_ < point_.fallback_scale)
    scale_ = std::max(scale_, std::min(point_.fallback_scale, Norm(Value(), NORM_INFINITY) / point_.shift));
  if (scale_ == 0) scale_ = point_.fallback_scale;
}

std::vector<double> FrozenFunction::FieldScales(Index fields) const {
  if (fields == 1) return {scale_};
  std::vector<double> scales = FieldSizes(y_, fields);
  for (double &scale : scales) scale = std::min(std::max(scale, point_.fallback_scale), scale_);
  return scales;
}

void FrozenFunction::EntryScales(Vec scales) const {
  const std::vector<double> by_field = FieldScales(Fetch(VecGetBlockSize, State()));
  Inputs in(y_);
  in.Add(ydot_);
  if (point_.weights) in.Add(point_.weights);
  const Outputs out(scales);
  for (Index i = 0; i < out.Length(); ++i) {
    out[0][i] = by_field[i % by_field.size()];
    if (!point_.weights || !(in[2][i] > 0)) continue;
    const double own =
        std::max({std::abs(in[0][i]), std::abs(in[1][i]) / point_.shift, kTolerancesInScale / in[2][i]});
    out[0][i] = std::min(out[0][i], own);
  }
}

double FrozenFunction::UnitStep(Vec v) const {
  if (!point_.weights && Fetch(VecGetBlockSize, State()) == 1) return scale_ / TypicalSize(v);
  const Scratch shares(system_.Work());
  EntryScales(shares);
  FFED_CALL(VecPointwiseDivide(shares, v, shares));
  return 1 / TypicalSize(shares);
}

Vec FrozenFunction::Value() {
  if (!value_is_current_) system_.Implicit(point_.t, y_, ydot_, Lazily(value_, y_));
  value_is_current_ = true;
  return value_;
}

void FrozenFunction::Difference(double step_y, double step_ydot, Vec v, Vec out) {
  ffed::Difference(system_, point_, Value(), step_y, step_ydot, v, out);
}

void FrozenFunction::Quotient(double step, double weight_y, double weight_ydot, Vec v, Vec product) {
  Difference(step * weight_y, step * weight_ydot, v, product);
  FFED_CALL(VecScale(product, 1 / step));
}

void FrozenFunction::Derivative(double shift, Vec v, Vec product) {
  Quotient(kDifferenceStep * scale_ / TypicalSize(v), 1, shift, v, product);
}

Mat FrozenFunction::MassShell() {
  if (!mass_shell_) {
    mass_shell_ = MakeShell(y_, [this](Vec v, Vec product) {
      Quotient(kMassDifferenceStep * point_.shift * scale_ / TypicalSize(v), 0, 1, v, product);
    });
  }
  return mass_shell_;
}

}  // namespace ffed
