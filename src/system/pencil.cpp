#include "system/pencil.hpp"

#include "support/log.hpp"
#include "system/declared/potential.hpp"

namespace ffed {
namespace {

// Relative errors of shift M + J: beyond the first it is stale, and beyond the second wrong.
constexpr double kDrift = 0.05;
constexpr double kWrong = 0.3;
constexpr double kShiftBand = 1.2;
constexpr long kLinearizationsPerCheck = 16;
// In a large system the fastest rate is the grid's, and changes slowly.
constexpr Index kLeastSizeToEconomise = 2000;

}  // namespace

Pencil::Pencil(System &system, Vec model, LinearSolver::Role role)
    : system_(system),
      mass_(system.Ts(), model),
      solver_(system.Ts(), role),
      y_(Duplicate(model)),
      ydot_(Duplicate(model)),
      work_(model) {}

bool Pencil::Prepare(const LinearizationPoint &point) {
  const PhaseScope phase(Phase::kLinearize);
  shift_ = point.shift;
  if (!valid_) return Relinearize(point, true);
  fresh_ = RefreshPolicy() == Refresh::kNever || (fresh_ && point.t == t_);
  if (RefreshPolicy() == Refresh::kNever) return true;
  // A longer step shows stiffness that a Jacobian could miss unnoticed at a shorter one.
  const bool verify = shift_ < verified_shift_ / 4 || linearizations_ % kLinearizationsPerCheck == 0;
  const bool stale = !fresh_ && (RefreshPolicy() == Refresh::kEveryStep || IsStale(point));
  return stale || IsUnfitFor(shift_) ? Relinearize(point, verify) : true;
}

bool Pencil::Relinearize(const LinearizationPoint &point, bool verify) {
  t_ = point.t;
  FFED_CALL(VecCopy(point.y, y_));
  FFED_CALL(VecCopy(point.ydot, ydot_));
  base_is_current_ = false;
  ChooseScale(point);
  if (RefreshPolicy() != Refresh::kNever && !std::isfinite(Norm(BaseValue(), NORM_INFINITY)))
    return valid_ = false;
  do {
    Linearize();
    ++linearizations_;
    if (verify || rate_ == 0 || linearizations_ % 4 == 0 || GlobalSize(y_) < kLeastSizeToEconomise)
      EstimateRate();
  } while (CanBeWrong() && (!std::isfinite(rate_) || (verify && IsWrong())) && Distrust());
  if (verify) verified_shift_ = shift_;
  installed_shift_ = 0;
  symmetric_ = -1;
  fresh_ = true;
  return valid_ = std::isfinite(rate_);
}

void Pencil::EstimateRate() {
  FillNoise(work_[0], 3);
  ApplyJacobian(work_[0], work_[1]);
  mass_.Apply(work_[0], work_[2]);
  const bool by_rows = mass_.IsDiagonal() && mass_.SolveInPlace(work_[1]);
  rate_ = 1.3 * Norm(work_[1], NORM_INFINITY) / TypicalSize(by_rows ? work_[0] : work_[2]);
}

void Pencil::ChooseScale(const LinearizationPoint &point) {
  scale_ = std::max(Norm(y_, NORM_INFINITY), Norm(ydot_, NORM_INFINITY) / shift_);
  if (scale_ < point.fallback_scale && RefreshPolicy() != Refresh::kNever) {
    scale_ = std::max(scale_, std::min(point.fallback_scale, Norm(BaseValue(), NORM_INFINITY) / shift_));
  }
  if (scale_ == 0) scale_ = point.fallback_scale;
  fallback_scale_ = point.fallback_scale;
}

Vec Pencil::BaseValue() {
  if (!base_is_current_) system_.Implicit(t_, y_, ydot_, Lazily(base_value_, y_));
  base_is_current_ = true;
  return base_value_;
}

void Pencil::Difference(const LinearizationPoint &point, Vec base, double step_y, double step_ydot, Vec v,
                        Vec out) {
  if (step_y != 0) FFED_CALL(VecWAXPY(Lazily(perturbed_y_, y_), step_y, v, point.y));
  if (step_ydot != 0) FFED_CALL(VecWAXPY(Lazily(perturbed_ydot_, y_), step_ydot, v, point.ydot));
  system_.Implicit(point.t, step_y != 0 ? perturbed_y_.Get() : point.y,
                   step_ydot != 0 ? perturbed_ydot_.Get() : point.ydot, out);
  FFED_CALL(VecAXPY(out, -1, base));
}

void Pencil::Probe(const LinearizationPoint &point, Vec base, Vec v, bool careful) {
  const double step = 4 * kDifferenceStep * scale_ / TypicalSize(v);
  ApplyJacobian(v, work_[1]);
  mass_.AddProduct(shift_, v, work_[1]);
  Difference(point, base, step, step * shift_, v, work_[2]);
  FFED_CALL(VecAXPBY(work_[2], -1, 1 / step, work_[1]));
  if (!careful) return;
  Difference(point, base, step / 4, step * shift_ / 4, v, work_[4]);
  FFED_CALL(VecAXPBY(work_[4], -1, 4 / step, work_[1]));
  const Inputs finer(work_[4]);
  const Outputs error(work_[2]);
  for (Index i = 0; i < error.Length(); ++i) {
    // A probe that leaves the domain says nothing either.
    error[0][i] = std::fmax(0.0, std::abs(finer[0][i]) - 4 * std::abs(finer[0][i] - error[0][i]));
  }
}

// The relative error of shift M + J along v, beyond what rounding in the differences explains.
double Pencil::Mismatch(const LinearizationPoint &point, Vec base, Vec v, bool careful) {
  Probe(point, base, v, careful);
  const double error = Norm(work_[2]);
  const double size = Norm(work_[1]);
  mass_.Apply(v, work_[1]);
  const double noise =
      kDifferenceStep * (16 * rate_ * Norm(work_[1]) + 16 * Norm(base) * TypicalSize(v) / scale_);
  return error <= noise ? 0 : (error - noise) / size;
}

// While the Jacobian goes stale at every step, most probes would be wasted.
bool Pencil::IsStale(const LinearizationPoint &point) {
  const bool stale = (drifts_in_a_row_ > 2 && drifts_in_a_row_ % 8 != 0) || HasDrifted(point);
  drifts_in_a_row_ = stale ? drifts_in_a_row_ + 1 : 0;
  return stale;
}

bool Pencil::HasDrifted(const LinearizationPoint &point) {
  const Override scale(scale_, std::max(scale_, Norm(point.y, NORM_INFINITY)));
  Vec base = work_[3];
  system_.Implicit(point.t, point.y, point.ydot, base);
  if (!(Mismatch(point, base, point.ydot) <= kDrift)) return true;
  FillNoise(work_[0], 4);
  return !(Mismatch(point, base, work_[0]) <= kDrift);
}

// Row by row, since a norm would hide a few wrong rows, or rows of a smaller scale.
bool Pencil::HasWrongRows() {
  constexpr unsigned kProbes = 4;
  Vec excess = work_[3];
  FFED_CALL(VecZeroEntries(excess));
  for (unsigned seed = 0; seed < kProbes; ++seed) {
    FillNoise(work_[0], 5 + seed);
    Probe(FrozenPoint(), BaseValue(), work_[0], true);
    Inputs in(work_[1]);
    in.Add(work_[2]).Add(BaseValue());
    const Outputs out(excess);
    for (Index i = 0; i < out.Length(); ++i) {
      const double allowed = kWrong * std::abs(in[0][i]) + 16 * kDifferenceStep * std::abs(in[2][i]) / scale_;
      out[0][i] += in[1][i] - allowed;
    }
  }
  double worst = 0;
  FFED_CALL(VecMax(excess, nullptr, &worst));
  return worst > 0;
}

bool Pencil::IsWrong() {
  if (HasWrongRows() || Mismatch(FrozenPoint(), BaseValue(), ydot_, true) > kWrong) return true;
  FFED_CALL(VecSet(work_[0], 1));
  return Mismatch(FrozenPoint(), BaseValue(), work_[0], true) > kWrong;
}

bool Pencil::IsSymmetric() {
  if (symmetric_ >= 0) return symmetric_ == 1;
  FillNoise(work_[0], 9);
  FillNoise(work_[1], 10);
  const auto is_symmetric = [&](const LinearMap &apply) {
    apply(work_[0], work_[2]);
    const double forward = Dot(work_[1], work_[2]);
    apply(work_[1], work_[2]);
    return std::abs(forward - Dot(work_[0], work_[2])) <= 1e-10 * Norm(work_[2]);
  };
  const bool symmetric =
      is_symmetric([&](Vec v, Vec product) { ApplyJacobian(v, product); }) &&
      (mass_.IsDiagonal() || is_symmetric([&](Vec v, Vec product) { mass_.Apply(v, product); }));
  symmetric_ = symmetric ? 1 : 0;
  return symmetric;
}

double Pencil::SolveShift() {
  if (installed_shift_ < shift_ / kShiftBand || installed_shift_ > shift_ * kShiftBand) {
    const PhaseScope phase(Phase::kLinearize);
    InstallOperators();
    installed_shift_ = shift_;
  }
  return installed_shift_;
}

bool Pencil::Solve(Vec b, Vec x, double tolerance) {
  SolveShift();
  return solver_.Solve(b, x, tolerance);
}

}  // namespace ffed
