#include "linear/transform/local_gain.hpp"

namespace ffed {
namespace {

// The wave for which the factor is right has this share of A's largest eigenvalue. A smoother one would make
// the shortest waves overshoot.
constexpr double kTypicalShare = 1.0 / 3;
// The share of a step at which the collocation system acts like one implicit step.
constexpr double kImplicitShare = 0.25;
// A smaller factor does not pay for its pass over memory.
constexpr double kLeastUsefulGain = 1.5;

FFED_VECTORIZED void ScaleEntries(const float *factors, Index count, double *entries) {
  for (Index i = 0; i < count; ++i) entries[i] *= factors[i];
}

}  // namespace

void LocalGain::Set(const std::vector<FieldStiffness> &fields, double h, Vec curvature) {
  factors_.clear();
  const auto count = static_cast<Index>(fields.size());
  const Inputs entries(curvature);
  for (Index f = 0; f < count; ++f) {
    const FieldStiffness &field = fields[f];
    if (!(field.mobility > 0)) continue;
    const double rest = 1 / (kImplicitShare * h * field.mobility) + kTypicalShare * field.largest_quadratic;
    if (rest + field.shift < kLeastUsefulGain * rest) continue;
    factors_.resize(entries.Length(), 1);
    for (Index i = f; i < entries.Length(); i += count)
      factors_[i] = static_cast<float>((rest + field.shift) / (rest + std::fmax(entries[0][i], 0.0)));
  }
}

void LocalGain::Apply(const Outputs &states) const {
  for (Index i = 0; i < states.Count(); ++i)
    ScaleEntries(factors_.data(), static_cast<Index>(factors_.size()), states[i]);
}

}  // namespace ffed
