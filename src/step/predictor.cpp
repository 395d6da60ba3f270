#include "step/predictor.hpp"

#include "system/settings.hpp"

namespace ffed {
namespace {

// The coefficients of successive steps are nearly dependent. Without this ridge the fit follows their errors.
constexpr double kFitRidge = 1e-3;

// Adds the weighted inner products of all pairs of rows to the lower triangle of gram.
FFED_VECTORIZED void AddProducts(const double *const *rows, const double *weights, Index length, Matrix &gram) {
  std::array<std::array<double, kTile>, 3 * kMostStages> tiles;
  for (Index start = 0; start < length; start += kTile) {
    const Index size = std::min(kTile, length - start);
    for (Index i = 0; i < gram.Rows(); ++i) {
      for (Index k = 0; k < size; ++k) tiles[i][k] = weights[start + k] * rows[i][start + k];
      for (Index j = 0; j <= i; ++j) {
        double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
        for (Index k = 0; k < size; ++k) sum += tiles[i][k] * tiles[j][k];
        gram(i, j) += sum;
      }
    }
  }
}

// Coefficient i grows as the step to the power i + 1 in a smooth mode, and to the power 1 in a stiff one.
Matrix Growth(Index r, double earlier_ratio, double last_ratio) {
  return Matrix::Generate(2 * r, 2 * r, [&](Index i, Index j) {
    return i == j ? std::pow(i < r ? earlier_ratio : last_ratio, 1 + static_cast<double>(i % r) / 2) : 0;
  });
}

bool Follows(const StepFrame &next, const StepRecord &last) {
  return last.Guides(next.t) && next.t > last.t + last.h / 2 && next.tableau == last.tableau.get() && !last.is_low_order;
}

}  // namespace

void Predictor::Learn(const StepRecord &step, StepRecord &last, Vec weights) {
  const Index r = step.tableau->r;
  const bool follows = Follows(step.Frame(), last) && !step.is_low_order;
  fit_ = {};
  if (follows && last.serial == last_serial_) {
    Matrix gram(3 * r, 3 * r);
    AddProducts(Inputs(earlier_, r).Add(last.d, r).Add(step.d, r).Data(), Inputs(weights)[0], LocalSize(weights), gram);
    SumOverRanks(Comm(weights), gram.Data(), 9 * r * r);
    gram = Matrix::Generate(3 * r, 3 * r, [&](Index i, Index j) { return gram(std::max(i, j), std::min(i, j)); });
    const Matrix miss = Matrix(r, r).Beside(-1.0 * last.Extrapolation(step.Frame())).Beside(Matrix::Identity(r));
    const Matrix basis = Growth(r, step.h / earlier_h_, step.h / last.h).Block(0, 0, 2 * r, 3 * r);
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
  const Matrix extrapolation = last.Extrapolation(next);
  if (fit_.Rows() == r && last.serial == last_serial_ && Follows(next, last) && next.h <= kLongestExtrapolation * last.h) {
    const Matrix learned = Growth(r, next.h / last.h, 1).Block(0, 0, r, r) * fit_ * Growth(r, last.h / earlier_h_, 1);
    Combine(learned + Matrix(r, r).Beside(extrapolation), Inputs(earlier_, r).Add(last.d, r), Outputs(guess, r));
  } else if (guess == last.d) {
    CombineInPlace(extrapolation, Outputs(guess, r));
  } else {
    Combine(extrapolation, Inputs(last.d, r), Outputs(guess, next.tableau->r));
  }
}

}  // namespace ffed
