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

}  // namespace

void RefineSoftModes(const DiagonalOperator &op,
                     const std::function<Buffer<double>(const ModeFilter &)> &read, double largest,
                     Buffer<double> &eigenvalues) {
  if (largest == 0) return;
  const double rounding = kNullEigenvalue * largest;
  const auto is_soft = [&](Index i) { return std::abs(eigenvalues[i]) <= kSoftEigenvalue * largest; };
  std::vector<std::pair<Index, std::array<double, 3>>> soft;
  for (Index i = 0; i < op.transform.Length(); ++i) {
    if (!is_soft(i)) continue;
    const std::array<double, 3> angles = op.transform.AnglesOf(i);
    if (angles != std::array<double, 3>{}) {
      soft.emplace_back(i, angles);
    } else if (std::abs(eigenvalues[i]) <= rounding) {
      eigenvalues[i] = 0;
    }
  }
  if (OnAllRanks(Comm(op.model), soft.empty())) return;

  Workspace workspace(op.model);
  const auto multiply = [&](Vec v, Vec product) { FFED_CALL(MatMult(op.matrix, v, product)); };
  const SmoothSymbol symbol(Lattice(op.grid, kSoftReach, Lattice::Density::kOneImpulse)
                                .Probe(multiply, op.field, workspace)[op.field],
                            op.grid.dimension);
  const bool agrees = std::all_of(soft.begin(), soft.end(), [&](const auto &mode) {
    return std::abs(symbol(mode.second) - eigenvalues[mode.first]) <= rounding;
  });
  if (OnAllRanks(Comm(op.model), agrees)) {
    for (const auto &[i, angles] : soft) eigenvalues[i] = symbol(angles);
    return;
  }
  const Buffer<double> alone = read(is_soft);
  for (const auto &[i, angles] : soft) eigenvalues[i] = alone[i] < 0 && alone[i] >= -rounding ? 0 : alone[i];
}

}  // namespace ffed
