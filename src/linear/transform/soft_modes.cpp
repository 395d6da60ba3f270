#include "linear/transform/soft_modes.hpp"

#include "linear/transform/mean_stencil.hpp"

namespace ffed {
namespace {

// Rounding in a product and two transforms, relative to the largest value.
constexpr double kNullEigenvalue = 64 * kEpsilon;
// Eigenvalues below this share of the largest have lost half their digits.
constexpr double kSoftEigenvalue = 1e-8;
// Enough for a sixth-order operator, or a Laplacian of order eight.
constexpr Index kSoftReach = 4;

// Entry (d, k) is the coefficient of s^k in cos(d angle), where s = 2 - 2 cos(angle).
Matrix CosinesInPowers() {
  Matrix table(kSoftReach + 1, kSoftReach + 1);
  table(0, 0) = table(1, 0) = 1;
  table(1, 1) = -0.5;
  for (Index d = 2; d <= kSoftReach; ++d) {
    for (Index k = 0; k <= d; ++k)
      table(d, k) = 2 * table(d - 1, k) - (k > 0 ? table(d - 1, k - 1) : 0) - table(d - 2, k);
  }
  return table;
}

// The symbol of a stencil as a polynomial in each axis's s, which vanishes with the angle.
class SmoothSymbol {
 public:
  SmoothSymbol(const MeanStencil &stencil, int dimension) {
    const Matrix cosines = CosinesInPowers();
    std::vector<GridShape::Point> points;
    for (Index z = 0; z <= (dimension > 2 ? kSoftReach : 0); ++z) {
      for (Index y = 0; y <= (dimension > 1 ? kSoftReach : 0); ++y) {
        for (Index x = 0; x <= kSoftReach; ++x) points.push_back({x, y, z});
      }
    }
    for (const GridShape::Point &powers : points) {
      double sum = 0;
      double size = 0;
      for (const GridShape::Point &d : points) {
        const double term =
            stencil(d) * cosines(d[0], powers[0]) * cosines(d[1], powers[1]) * cosines(d[2], powers[2]);
        sum += term;
        size += std::abs(term);
      }
      // What is left of terms that cancel is only the rounding of the program's entries.
      if (std::abs(sum) > kCancelled * size) terms_.emplace_back(powers, sum);
    }
  }

  double operator()(const std::array<double, 3> &angles) const {
    double sum = 0;
    for (auto [powers, term] : terms_) {
      for (int axis = 0; axis < 3; ++axis) term *= std::pow(2 * std::sin(angles[axis] / 2), 2 * powers[axis]);
      sum += term;
    }
    return sum;
  }

 private:
  static constexpr double kCancelled = 8 * kEpsilon;

  std::vector<std::pair<GridShape::Point, double>> terms_;
};

std::array<double, 3> AnglesOf(const std::vector<SpectrumAxis> &axes, Index entry) {
  std::array<double, 3> angles{};
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    const auto count = static_cast<Index>(axis->angles.size());
    angles[axis->grid_axis] = axis->angles[entry % count];
    entry /= count;
  }
  return angles;
}

}  // namespace

void RefineSoftModes(const GridShape &grid, const Transform &transform, Mat matrix, double largest, Vec model,
                     Buffer<double> &eigenvalues) {
  const double rounding = kNullEigenvalue * largest;
  std::vector<std::pair<Index, std::array<double, 3>>> soft;
  for (Index i = 0; i < transform.Length(); ++i) {
    if (!(std::abs(eigenvalues[i]) <= kSoftEigenvalue * largest)) continue;
    const std::array<double, 3> angles = AnglesOf(transform.Axes(), i);
    if (angles != std::array<double, 3>{}) {
      soft.emplace_back(i, angles);
    } else if (std::abs(eigenvalues[i]) <= rounding) {
      eigenvalues[i] = 0;
    }
  }
  if (OnAllRanks(Comm(model), soft.empty())) return;

  Workspace workspace(model);
  const auto multiply = [&](Vec v, Vec product) { FFED_CALL(MatMult(matrix, v, product)); };
  const SmoothSymbol symbol(
      Lattice(grid, kSoftReach, Lattice::Density::kOneImpulse).Probe(multiply, 0, workspace)[0],
      grid.dimension);
  // An operator that reaches further, such as a spectral one, keeps the values that were read.
  const bool agrees = std::all_of(soft.begin(), soft.end(), [&](const auto &mode) {
    return std::abs(symbol(mode.second) - eigenvalues[mode.first]) <= rounding;
  });
  const bool has_stencil = OnAllRanks(Comm(model), agrees);
  for (const auto &[i, angles] : soft) {
    if (has_stencil) {
      eigenvalues[i] = symbol(angles);
    } else if (eigenvalues[i] < 0 && eigenvalues[i] >= -rounding) {
      eigenvalues[i] = 0;
    }
  }
}

}  // namespace ffed
