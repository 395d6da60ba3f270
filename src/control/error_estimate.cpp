#include "control/error_estimate.hpp"

namespace ffed {
namespace {

constexpr double kRoughnessWeight = 0.25;

FFED_VECTORIZED void CombineTile(const double *const *d, Index r, Index start, Index count,
                                 const double *smooth, double *error) {
  std::array<double, kTile> motion{};
  for (Index j = 0; j < r; ++j) {
    for (Index i = 0; i < count; ++i) motion[i] += std::abs(d[j][start + i]);
  }

  for (Index i = 0; i < count; ++i) {
    const double defect = std::abs(smooth[i]);
    const double share = defect / (motion[i] + defect + std::numeric_limits<double>::min());
    error[i] = std::abs(error[i]) + share * defect;
  }
}

}  // namespace

double FilterGamma(Index r) {
  double product = 1;
  for (Index k = r + 1; k <= 2 * r; ++k) product /= static_cast<double>(k);
  return std::pow(product / static_cast<double>(2 * r + 1), 1 / static_cast<double>(r + 1));
}

void CombineErrors(Vec d, Index r, Vec smooth, Vec roughness, Vec error) {
  const Inputs steps(d, r);
  const Inputs smoothed(smooth);
  const Outputs errors(error);
  for (Index start = 0; start < errors.Length(); start += kTile) {
    CombineTile(steps.Data(), r, start, std::min(kTile, errors.Length() - start), smoothed[0] + start,
                errors[0] + start);
  }
  if (!roughness) return;
  const Inputs jumps(roughness);
  for (Index i = 0; i < errors.Length(); ++i) errors[0][i] += kRoughnessWeight * std::abs(jumps[0][i]);
}

}  // namespace ffed
