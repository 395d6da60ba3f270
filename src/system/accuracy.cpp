#include "system/accuracy.hpp"

namespace ffed {
namespace {

// Entries are scaled once the inner solvers' accuracy, relative to the state, could miss a tolerance,
// and the tolerances differ enough for scaling to help.
constexpr double kInnerAccuracy = 1e-12;
constexpr double kLeastSpreadToScale = 1e3;
// PETSc's default, which stands in for a relative tolerance that is smaller or zero.
constexpr double kDefaultRelativeTolerance = 1e-4;

FFED_VECTORIZED void AddSquares(const double *d, const double *update, const double *weights, Index count,
                                double *sums) {
  double plain = 0;
  double weighted = 0;
  double step = 0;
#pragma omp simd reduction(+ : plain, weighted, step) simdlen(32)
  for (Index i = 0; i < count; ++i) {
    plain += update[i] * update[i];
    weighted += (weights[i] * update[i]) * (weights[i] * update[i]);
    step += d[i] * d[i];
  }
  sums[0] += plain;
  sums[1] += weighted;
  sums[2] += step;
}

// A tolerance is one number, or an array if the pointer is not null.
struct Tolerance {
  double At(Index i) const { return entries ? entries[i] : value; }

  double value;
  const double *entries;
};

FFED_VECTORIZED void SetWeights(const double *y0, Tolerance absolute, Tolerance relative, double largest,
                                double *weights, Index count) {
  for (Index i = 0; i < count; ++i) {
    const double tolerance =
        absolute.At(i) + relative.At(i) * std::max(std::abs(y0[i]), std::abs(weights[i]));
    weights[i] = tolerance > 0 ? 1 / std::min(tolerance, largest) : 0;
  }
}

}  // namespace

Index KrylovDepth(Vec v, double copies) {
  const double entries = copies * static_cast<double>(GlobalSize(v)) / RankCount(Comm(v));
  return std::lround(std::clamp(kSpareEntries / entries, kAdaptiveIterations, kMostDepth));
}

void Accuracy::BeginStep(const StepFrame &frame, Vec guess, bool is_solution, const UserTolerances &user,
                         const SolveGoal &goal) {
  user_ = user;
  goal_ = goal;
  stages_ = frame.tableau->r;
  count_ = std::max(1.0, static_cast<double>(GlobalSize(frame.y0)));
  state_norm_ = Norm(frame.y0);
  largest_state_norm_ = std::max(largest_state_norm_, state_norm_);
  if (!adaptive_) {
    if (!weights_) FFED_CALL(VecSet(Lazily(weights_, frame.y0), 1));
    weight_norm_ = 1;
    return;
  }
  Tolerance absolute{};
  Tolerance relative{};
  Vec absolutes = nullptr;
  Vec relatives = nullptr;
  FFED_CALL(TSGetTolerances(system_.Ts(), &absolute.value, &absolutes, &relative.value, &relatives));
  const bool was_uniform = uniform_;
  uniform_ = !absolutes && !relatives && relative.value == 0;
  if (weights_ && uniform_ && was_uniform && uniform_tolerance_ == absolute.value) {
    state_in_tolerances_ = state_norm_ * weight_norm_ / std::sqrt(count_);
    return;
  }
  EvaluateRow(frame.tableau->end, frame, guess, Lazily(weights_, frame.y0));
  // A huge tolerance takes an entry out of the error test, but that entry must still be solved for.
  double largest = kInfinity;
  double least = absolute.value;
  if (absolutes || relatives) {
    if (absolutes) FFED_CALL(VecMin(absolutes, nullptr, &least));
    largest = std::max({least, Norm(frame.y0, NORM_INFINITY), Norm(weights_, NORM_INFINITY)});
    if (largest == 0) largest = kInfinity;
  }
  {
    Inputs in(frame.y0);
    if (absolutes) absolute.entries = in.Add(absolutes)[1];
    if (relatives) relative.entries = in.Add(relatives)[absolutes ? 2 : 1];
    const Outputs end(weights_);
    SetWeights(is_solution ? end[0] : in[0], absolute, relative, largest, end[0], end.Length());
  }
  weight_norm_ = Norm(weights_) / std::sqrt(count_);
  uniform_tolerance_ = absolute.value;
  state_in_tolerances_ = Weighted(frame.y0);
  ChooseScaling(frame.y0, least);
}

bool Accuracy::IsTooLooseAtEnd(const StepFrame &frame, Vec d) const {
  if (!may_shrink_) return false;
  const auto [y1, error] = Scratches<2>(system_.Work());
  EvaluateRow(frame.tableau->end, frame, d, y1);
  FFED_CALL(VecAXPBY(error, 1 / kShareOfTolerance, 0, weights_));
  FFED_CALL(VecReciprocal(error));
  return ErrorNorm(error, y1, NORM_2) > 1;
}

void Accuracy::ChooseScaling(Vec y0, double least_absolute) {
  uneven_ = scaled_ = may_shrink_ = false;
  if (uniform_) return;
  const Inputs weights(weights_);
  double largest_tolerance = 0;
  for (Index i = 0; i < weights.Length(); ++i) {
    if (weights[0][i] > 0) largest_tolerance = std::max(largest_tolerance, 1 / weights[0][i]);
  }
  MaxOverRanks(Comm(y0), &largest_tolerance, 1);
  may_shrink_ = kShareOfTolerance * largest_tolerance > least_absolute;
  uneven_ = largest_tolerance * weight_norm_ > kLeastSpreadToScale;
  scaled_ = uneven_ && kInnerAccuracy * state_norm_ / std::sqrt(count_) * weight_norm_ >= kShareOfTolerance;
  if (!scaled_) return;
  std::transform(weights[0], weights[0] + weights.Length(), Outputs(Lazily(scaling_, y0))[0],
                 [&](double weight) { return std::max(weight, 1 / largest_tolerance); });
  weight_norm_ = 1;
  state_norm_ = Size(y0);
}

double Accuracy::Size(Vec v) const {
  if (!scaled_) return Norm(v);
  const Inputs entries(v);
  const Inputs scaling(scaling_);
  double sum = 0;
  for (Index i = 0; i < entries.Length(); ++i)
    sum += std::pow(entries[0][i] * scaling[0][i % scaling.Length()], 2);
  return std::sqrt(SumOverRanks(Comm(v), sum));
}

double Accuracy::ErrorNorm(Vec error, Vec y1, NormType type) const {
  TSAdapt adapt = nullptr;
  double ignored_below = 0;
  FFED_CALL(TSGetAdapt(system_.Ts(), &adapt));
  FFED_CALL(TSAdaptGetMaxIgnore(adapt, &ignored_below));
  // PETSc's norm divides three times an entry, which equal weights do not need.
  if (uniform_ && type == NORM_2 && ignored_below <= 0) return weight_norm_ * Norm(error) / std::sqrt(count_);
  std::array<double, 3> norms{};
  const Scratch other(system_.Work());
  FFED_CALL(VecWAXPY(other, 1, error, y1));
  FFED_CALL(TSErrorWeightedNorm(system_.Ts(), y1, other, type, norms.data(), &norms[1], &norms[2]));
  return norms[0];
}

std::array<double, 3> Accuracy::Squares(Vec d, Vec update, Index states) const {
  const Inputs steps(d, states);
  const Inputs updates(update, states);
  const Inputs weights(weights_);
  std::array<double, 3> sums{};
  constexpr Index kSpan = 8 * kTile;
  for (Index at = 0; at < weights.Length(); at += kSpan) {
    // Equal weights are read from their first span, which stays in the cache.
    const double *span_weights = weights[0] + (uniform_ ? 0 : at);
    for (Index i = 0; i < states; ++i) {
      AddSquares(steps[i] + at, updates[i] + at, span_weights, std::min(kSpan, weights.Length() - at),
                 sums.data());
    }
  }
  SumOverRanks(Comm(d), sums.data(), 3);
  return sums;
}

double Accuracy::Weighted(Vec v) const {
  return std::sqrt(Squares(v, v, GlobalSize(v) == GlobalSize(weights_) ? 1 : stages_)[1] / count_);
}

UpdateSize Accuracy::Measure(Vec d, Vec update) const {
  const std::array sums = Squares(d, update, stages_);
  return {scaled_ ? Size(update) : std::sqrt(sums[0]), std::sqrt(sums[1] / count_),
          scaled_ ? Size(d) : std::sqrt(sums[2])};
}

double Accuracy::ExpectedInTolerances() const {
  return std::max(state_in_tolerances_, 1 / kDefaultRelativeTolerance);
}

double Accuracy::Rounding(double step_norm) const {
  return 2 * kEpsilon * state_norm_ + kRoundingOfStep * step_norm;
}

double Accuracy::LastingRounding() const {
  if (scaled_) return 0;
  const double suggested =
      adaptive_ && weight_norm_ > 0 ? std::sqrt(count_) / weight_norm_ / kDefaultRelativeTolerance : 0;
  return kRoundingOfStep * std::max(largest_state_norm_, suggested);
}

double Accuracy::Excess(const UpdateSize &size) const {
  if (size.update == 0) return 0;
  const double of_rounding = size.update / Rounding(size.step);
  if (!adaptive_) return of_rounding;
  const double of_step = std::min(of_rounding, size.update / ShareOf(size.step));
  return std::max(of_step, std::min(size.weighted / kShareOfTolerance, std::max(of_rounding, size.weighted)));
}

double Accuracy::Allowed(double step_norm) const {
  if (!adaptive_) return Rounding(step_norm);
  const double of_tolerance = kShareOfTolerance * std::sqrt(count_) / weight_norm_;
  const double as_asked =
      user_.Any() ? std::max({user_.absolute, user_.relative * step_norm, user_.of_state * state_norm_})
                  : kInfinity;
  return std::max(Rounding(step_norm), std::min({of_tolerance, ShareOf(step_norm), as_asked}));
}

double Accuracy::AllowedBound(double step) const {
  const double least = kSolveSlack * std::max(LastingRoundingInTolerances(), kLeastCheckedShare * step);
  if (!adaptive_) return least;
  return std::max({least, goal_.harmless_error, std::min(kShareOfTolerance, goal_.share_of_step * step)});
}

double Accuracy::TypicalState() const {
  double absolute = 0;
  double relative = 0;
  FFED_CALL(TSGetTolerances(system_.Ts(), &absolute, nullptr, &relative, nullptr));
  return absolute > 0 ? absolute / std::max(relative, kDefaultRelativeTolerance) : 1;
}

}  // namespace ffed
