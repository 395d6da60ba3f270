#include "linear/krylov/damping.hpp"

namespace ffed {

// Relative tolerances on one change. The loosest still leaves the iteration contracting.
constexpr double kLoosestRough = 0.05;
constexpr double kLoosestSmooth = 1e-5;
constexpr double kTightest = 1e-14;
// The relative error of a differenced product, which the MFN's own estimate does not see.
constexpr double kDifferenceError = 1e-8;
// By how much the first factor of the stand-in misses the whole.
constexpr double kFirstFactorError = 0.2;
// The sum starts again once its error, or the length of its path, is this many times too large.
constexpr double kMostExcess = 10;

void Damping::Begin(const Tableau &tableau) {
  tableau_ = &tableau;
  stands_in_ = false;
  sum_.reset();
}

// Errors from wild early iterates stay in the sum, and matter once the changes have largely cancelled.
bool Damping::IsSpoilt(double allowed) const {
  if (stands_in_) return sum_->travelled > kMostExcess * accuracy_.Size(applied_to_);
  return std::sqrt(sum_->squared_error) > kMostExcess * allowed ||
         (kDifferenceError * sum_->travelled > allowed &&
          sum_->travelled > kMostExcess * accuracy_.Size(applied_to_));
}

bool Damping::ApplyFrozen(const std::function<Complex(Complex)> &f, double h, Vec v) {
  if (!tableau_ || z_.GetPencil().DifferencesFunction()) return false;
  const double size = accuracy_.Size(v);
  const double tolerance = std::clamp(accuracy_.Allowed(size) / size, kTightest, kLoosestSmooth);
  const Scratch operand(z_.Work());
  FFED_CALL(VecCopy(v, operand));
  const ScalarFunction at_step{[f, ratio = h / z_.Step()](Complex z) { return f(ratio * z); }};
  const auto by_solves = z_.AvoidProducts();
  return size > 0 && function_.Apply(at_step, tolerance, operand, v);
}

// Where the error may be larger, fewer solves serve: the last two factors are merged into one, or dropped.
bool Damping::ApplyStandIn(Vec v, double error, Vec result) {
  const double tolerance = z_.RoughTolerance(kStandInError / 2);
  const Scratch resolved(z_.Work());
  std::array weights = StandInFactors(tableau_->r, z_.Gamma());
  if (error >= kStandInError)
    weights = {1, error >= kFirstFactorError ? 0 : weights[1] * (2 - weights[1]), 0};
  FFED_CALL(VecCopy(v, result));
  for (const double weight : weights) {
    if (weight == 0) continue;
    if (!z_.SolveWithMass(result, resolved, tolerance, kBearableError)) return false;
    FFED_CALL(VecAXPY(result, -weight, resolved));
  }
  return true;
}

bool Damping::Update(Vec d, SolveTolerance need) {
  const double allowed = accuracy_.Allowed(accuracy_.Size(d));
  if (!sum_ || IsSpoilt(allowed)) {
    FFED_CALL(VecZeroEntries(Lazily(force_, z_.Model())));
    FFED_CALL(VecZeroEntries(Lazily(applied_to_, z_.Model())));
    sum_ = Sum{};
  }
  const auto [change, damped] = Scratches<2>(z_.Work());
  Combine(tableau_->direction.Beside(Matrix::RowOf({-1})), Inputs(d, tableau_->r).Add(applied_to_),
          Outputs(change));
  const double size = accuracy_.Size(change);
  if (size == 0) return true;

  const double tolerance =
      std::clamp(allowed / size, kTightest, need == SolveTolerance::kTight ? kLoosestSmooth : kLoosestRough);
  const ScalarFunction s{[tableau = tableau_](Complex z) { return tableau->Damping(z); },
                         tableau_->serial * kKeysPerTableau};
  if (!(stands_in_ ? ApplyStandIn(change, allowed / size / tableau_->DampingWeight(), damped)
                   : function_.Apply(s, tolerance, change, damped))) {
    sum_.reset();
    return false;
  }
  sum_->squared_error += std::pow(tolerance * size, 2);
  sum_->travelled += size;
  FFED_CALL(VecAXPY(applied_to_, 1, change));
  z_.GetPencil().ApplyStiffness(damped, change);
  FFED_CALL(VecAXPY(force_, tableau_->DampingWeight(), change));
  return true;
}

}  // namespace ffed
