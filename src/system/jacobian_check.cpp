#include "system/jacobian_check.hpp"

namespace ffed {

// Beyond this relative error, shift M + J is wrong.
constexpr double kWrong = 0.3;
// A careful probe differences both ways, and again with a step this many times as long.
constexpr double kStepRatio = 4;
// Rounding in F, in units of its last place, that a difference is forgiven.
constexpr double kRoundingAllowance = 16;
// Differences of a smooth function agree to this share.
constexpr double kSecantRounding = 1e-6;
// Enough that no row's product is small by chance in all of them.
constexpr unsigned kRowProbes = 4;

JacobianCheck::JacobianCheck(Pencil &pencil, const LinearizationPoint &point, Vec value, double scale)
    : pencil_(pencil),
      system_(pencil.GetSystem()),
      point_(point),
      value_(value),
      scale_(scale),
      direction_(system_.Work()),
      product_(system_.Work()),
      error_(system_.Work()) {}

void JacobianCheck::Probe(Vec v, Care care) {
  const auto error_at = [&](double step, Vec error) {
    Difference(system_, point_, value_, step, step * point_.shift, v, error);
    FFED_CALL(VecAXPBY(error, -1, 1 / step, product_));
  };
  const double step = kDifferenceStep * scale_ / TypicalSize(v);
  pencil_.ApplyJacobian(v, product_);
  pencil_.GetMass().AddProduct(point_.shift, v, product_);
  error_at(kStepRatio * step, error_);
  if (care == Care::kQuick) return;

  const auto [finer_error, backward_error, inertia] = Scratches<3>(system_.Work());
  error_at(step, finer_error);
  error_at(-step, backward_error);
  pencil_.GetMass().Apply(v, inertia);
  Inputs in(finer_error);
  in.Add(backward_error).Add(product_).Add(inertia);
  const Outputs error(error_);
  for (Index i = 0; i < error.Length(); ++i) {
    // Differences say nothing where they disagree, as near a kink or a singularity, or leave the domain.
    const double spread = std::max(std::abs(in[0][i] - error[0][i]), std::abs(in[0][i] - in[1][i]));
    const double secant = in[0][i] + in[2][i];
    const bool agree =
        spread <= kWrong * std::abs(secant - point_.shift * in[3][i]) + kSecantRounding * std::abs(secant);
    error[0][i] = agree ? std::fmax(0.0, std::abs(in[0][i]) - kStepRatio * spread) : 0;
  }
}

double JacobianCheck::Mismatch(Vec v, Care care) {
  Probe(v, care);
  const double error = Norm(error_);
  const double size = Norm(product_);
  pencil_.GetMass().Apply(v, product_);
  const double noise = kRoundingAllowance * kDifferenceStep *
                       (pencil_.Rate() * Norm(product_) + Norm(value_) * TypicalSize(v) / scale_);
  return error <= noise ? 0 : (error - noise) / size;
}

bool JacobianCheck::FindsDrift(double most) {
  if (!(Mismatch(point_.ydot, Care::kQuick) <= most)) return true;
  FillNoise(direction_, 4);
  return !(Mismatch(direction_, Care::kQuick) <= most) || (point_.weights && FindsWeightedDrift(most));
}

// The same with every entry in units of its tolerance, where a norm would not see the small ones.
bool JacobianCheck::FindsWeightedDrift(double most) {
  FillNoise(direction_, 4);
  FFED_CALL(VecPointwiseDivide(direction_, direction_, point_.weights));
  Probe(direction_, Care::kQuick);
  FFED_CALL(VecPointwiseMult(error_, error_, point_.weights));
  FFED_CALL(VecPointwiseMult(product_, product_, point_.weights));
  return !(Norm(error_) <= most * Norm(product_));
}

// Row by row, since a norm would hide a few wrong rows, or rows of a smaller scale.
bool JacobianCheck::FindsWrongRows() {
  const Scratch excess(system_.Work());
  FFED_CALL(VecZeroEntries(excess));
  for (unsigned seed = 0; seed < kRowProbes; ++seed) {
    FillNoise(direction_, 5 + seed);
    Probe(direction_, Care::kCareful);
    const Inputs product(product_);
    const Inputs error(error_);
    const Inputs value(value_);
    const Outputs out(excess);
    for (Index i = 0; i < out.Length(); ++i) {
      const double rounding = kRoundingAllowance * kDifferenceStep * std::abs(value[0][i]) / scale_;
      out[0][i] += error[0][i] - (kWrong * std::abs(product[0][i]) + rounding);
    }
  }
  double worst = 0;
  FFED_CALL(VecMax(excess, nullptr, &worst));
  return worst > 0;
}

bool JacobianCheck::FindsWrong() {
  if (FindsWrongRows() || Mismatch(point_.ydot, Care::kCareful) > kWrong) return true;
  FFED_CALL(VecSet(direction_, 1));
  return Mismatch(direction_, Care::kCareful) > kWrong;
}

}  // namespace ffed
