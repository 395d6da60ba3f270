#include "step/predictor.hpp"

namespace ffed {
namespace {

// High coefficients of stiff modes extrapolate wildly. For a step this much longer only the mean serves.
constexpr Index kExtrapolatedTerms = 3;
constexpr double kLongestExtrapolation = 3;
// The coefficients of successive steps are nearly dependent. Without this ridge the fit follows their errors.
constexpr double kFitRidge = 1e-3;

// Takes the d of the last step to a guess for the next.
Matrix Extrapolation(const StepRecord &last, const StepFrame &next) {
  const Tableau &other = *next.tableau;
  const double offset = (next.t - last.t) / last.h;
  const double ratio = next.h / last.h;
  Index terms = last.tableau->SeriesLength();
  if (offset + ratio > kStepEnd)
    terms = std::min(terms, ratio > kLongestExtrapolation ? 1 : kExtrapolatedTerms);
  std::vector<double> times = other.rule.nodes;
  for (double &time : times) time = offset + ratio * time;
  return ratio * other.projection.Top(other.r) * LegendreValues(times, terms) *
         last.tableau->ToLegendre(terms);
}

// Coefficient i grows as the step to the power i + 1 in a smooth mode, and to the power 1 in a stiff one.
Matrix Growth(Index r, double earlier_ratio, double last_ratio) {
  return Matrix::Generate(2 * r, 2 * r, [&](Index i, Index j) {
    return i == j ? std::pow(i < r ? earlier_ratio : last_ratio, 1 + static_cast<double>(i % r) / 2) : 0;
  });
}

bool Follows(const StepFrame &next, const StepRecord &last) {
  return last.Guides(next.t) && next.t > last.t + last.h / 2 && next.tableau == last.tableau.get() &&
         !last.is_low_order;
}

}  // namespace

void Predictor::Learn(const StepRecord &step, StepRecord &last, Vec weights) {
  const Index r = step.tableau->r;
  const bool follows = Follows(step.Frame(), last) && !step.is_low_order;
  const Matrix old_fit = std::exchange(fit_, {});
  is_trusted_ = false;
  if (follows && last.serial == last_serial_) {
    const Matrix gram = InnerProducts(Inputs(earlier_, r).Add(last.d, r).Add(step.d, r), 0, weights);
    const Matrix miss =
        Matrix(r, r).Beside(-1.0 * Extrapolation(last, step.Frame())).Beside(Matrix::Identity(r));
    const Matrix basis = Growth(r, step.h / earlier_h_, step.h / last.h).Block(0, 0, 2 * r, 3 * r);
    const auto size = [&](const Matrix &rows) { return (rows * gram * rows.Transposed()).Norm(); };
    if (old_fit.Rows() == r) is_trusted_ = size(miss - old_fit * basis) < size(miss);
    Matrix normal = basis * gram * basis.Transposed();
    for (Index i = 0; i < 2 * r; ++i) normal(i, i) *= 1 + kFitRidge;
    fit_ = Solve(normal, basis * gram * miss.Transposed()).Transposed();
    if (!std::isfinite(fit_.Norm())) fit_ = {};
  }
  last_serial_ = follows ? step.serial : 0;
  if (!follows) return;
  Lazily(earlier_, last.d);
  std::swap(earlier_, last.d);
  earlier_h_ = last.h;
}

void Predictor::Predict(const StepRecord &last, const StepFrame &next, Vec guess) const {
  const Index r = last.tableau->r;
  const Matrix extrapolation = Extrapolation(last, next);
  if (is_trusted_ && fit_.Rows() == r && last.serial == last_serial_ && Follows(next, last) &&
      next.h <= kLongestExtrapolation * last.h) {
    const Matrix learned =
        Growth(r, next.h / last.h, 1).Block(0, 0, r, r) * fit_ * Growth(r, last.h / earlier_h_, 1);
    Combine(learned + Matrix(r, r).Beside(extrapolation), Inputs(earlier_, r).Add(last.d, r),
            Outputs(guess, r));
  } else if (guess == last.d) {
    CombineInPlace(extrapolation, Outputs(guess, r));
  } else {
    Combine(extrapolation, Inputs(last.d, r), Outputs(guess, next.tableau->r));
  }
}

}  // namespace ffed
