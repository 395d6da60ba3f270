#include "common/spinodal.hpp"

#include <cmath>

namespace examples {
namespace {

// The azimuth is arctan(y / x), as in the benchmark's own figure, so the pattern has a seam where x = 0.
PetscReal RipplesOnSphere(const Point &point) {
  using std::cos;
  const auto [x, y, z] = point;
  const PetscReal theta = std::atan2(std::hypot(x, y), z);
  const PetscReal phi = std::atan2(x < 0 ? -y : y, std::abs(x));
  const PetscReal second = cos(12 * theta) * cos(10 * phi);
  return cos(8 * theta) * cos(15 * phi) + second * second +
         cos(2.5 * theta - 1.5 * phi) * cos(7 * theta - 2 * phi);
}

}  // namespace

PetscReal Ripples(const Point &point) {
  using std::cos;
  const auto [x, y, z] = point;
  const PetscReal second = cos(0.13 * x) * cos(0.087 * y) * cos(0.12 * z);
  return cos(0.105 * x) * cos(0.11 * y) * cos(0.1 * z) + second * second +
         cos(0.025 * x - 0.15 * y + 0.05 * z) * cos(0.07 * x - 0.02 * y - 0.14 * z);
}

PetscErrorCode SpinodalModel::ReadOptions(Settings *settings) {
  PetscCall(ReadSetting("-kappa", "gradient energy coefficient", Range::kPositive, &kappa, settings));
  PetscCall(ReadSetting("-mobility", "mobility m", Range::kPositive, &mobility, settings));
  return potential.ReadOptions(settings);
}

InitialState SpinodalModel::Start() const { return {potential.Centre(), 0.01, Ripples}; }

InitialState SpinodalModel::StartOnSphere() const { return {potential.Centre(), 0.05, RipplesOnSphere}; }

}  // namespace examples
