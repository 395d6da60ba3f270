#include "linear/transform/diagonalization.hpp"

#include "linear/transform/mean_stencil.hpp"

namespace ffed {
namespace {

// Rounding in a product and two transforms, relative to the largest value.
constexpr double kMostDiscrepancy = 1e-13;
constexpr double kNullEigenvalue = 64 * kEpsilon;
// Eigenvalues below this share of the largest have lost half their digits.
constexpr double kSoftEigenvalue = 1e-8;
// Enough for a sixth-order operator, or a Laplacian of order eight.
constexpr Index kSoftReach = 4;

// Every mix of walls that the boundaries of the grid allow.
std::vector<std::vector<AxisKind>> Candidates(const GridShape &grid) {
  std::vector<std::vector<AxisKind>> candidates{{}};
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const size_t count = candidates.size();
    for (std::vector<AxisKind> &kinds : candidates)
      kinds.push_back(grid.periodic[axis] ? AxisKind::kPeriodic : AxisKind::kNoFlux);
    for (size_t k = 0; !grid.periodic[axis] && k < count; ++k)
      candidates.emplace_back(candidates[k]).back() = AxisKind::kDirichlet;
  }
  return candidates;
}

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

class Examiner {
 public:
  Examiner(const GridShape &grid, Transform &transform, Vec model, Mat matrix)
      : grid_(grid),
        transform_(transform),
        matrix_(matrix),
        probe_(Duplicate(model)),
        product_(Duplicate(model)),
        spectrum_(transform.Length()) {}

  Buffer<double> Read(Index field) {
    Buffer<double> values = Respond(field, [](Index) { return true; });
    RefineSoftModes(field, values);
    return values;
  }

  // Each field by its own size, or a strong one would hide that a weak one varies.
  bool Reproduces(const FieldTables &values) {
    FillNoise(probe_, 15);
    FFED_CALL(MatMult(matrix_, probe_, product_));
    for (Index field = 0; field < grid_.fields; ++field) {
      transform_.Forward(1, Inputs(probe_)[0], field, spectrum_.data());
      ScaleModes(transform_.Length(), 1, values[field].data(), spectrum_.data());
      transform_.Inverse(spectrum_.data(), -1 / transform_.Scale(), Inputs(product_)[0], Outputs(probe_)[0],
                         field);
    }
    const std::vector<double> errors = FieldSizes(probe_, grid_.fields);
    const std::vector<double> sizes = FieldSizes(product_, grid_.fields);
    return std::isfinite(Norm(probe_, NORM_1)) &&
           std::equal(errors.begin(), errors.end(), sizes.begin(),
                      [](double error, double size) { return error <= kMostDiscrepancy * size; });
  }

 private:
  // The response to a field whose spectrum is flat over the given modes.
  Buffer<double> Respond(Index field, const std::function<bool(Index entry)> &is_sent) {
    const Index length = transform_.Length();
    for (Index i = 0; i < length; ++i) spectrum_[i] = !transform_.IsImaginaryPart(i) && is_sent(i) ? 1 : 0;
    FFED_CALL(VecZeroEntries(probe_));
    transform_.Inverse(spectrum_.data(), 1, nullptr, Outputs(probe_)[0], field);
    FFED_CALL(MatMult(matrix_, probe_, product_));
    transform_.Forward(1, Inputs(product_)[0], field, spectrum_.data());
    Buffer<double> values(length);
    for (Index i = 0; i < length; ++i)
      values[i] = transform_.IsImaginaryPart(i) ? values[i - 1] : spectrum_[i] / transform_.Scale();
    return values;
  }

  // One product gives each eigenvalue only to the rounding of the largest. On a fine grid that is more than
  // the whole of the smoothest modes' values, under a fourth-order operator, and those modes are the
  // solution. So they are taken from the operator's stencil instead, in a form that does not cancel. An
  // operator that has no short stencil, such as a spectral one, is applied again to those modes alone. A null
  // mode becomes exactly null, or a conserved mean would drift.
  void RefineSoftModes(Index field, Buffer<double> &eigenvalues) {
    double largest = 0;
    for (const double value : eigenvalues) largest = std::max(largest, std::abs(value));
    MaxOverRanks(Comm(matrix_), &largest, 1);
    if (largest == 0) return;
    const double rounding = kNullEigenvalue * largest;
    const auto is_soft = [&](Index i) { return std::abs(eigenvalues[i]) <= kSoftEigenvalue * largest; };
    std::vector<std::pair<Index, std::array<double, 3>>> soft;
    for (Index i = 0; i < transform_.Length(); ++i) {
      if (!is_soft(i)) continue;
      const std::array<double, 3> angles = transform_.AnglesOf(i);
      if (angles != std::array<double, 3>{}) {
        soft.emplace_back(i, angles);
      } else if (std::abs(eigenvalues[i]) <= rounding) {
        eigenvalues[i] = 0;
      }
    }
    if (OnAllRanks(Comm(matrix_), soft.empty())) return;

    Workspace workspace(probe_);
    const auto multiply = [&](Vec v, Vec product) { FFED_CALL(MatMult(matrix_, v, product)); };
    const SmoothSymbol symbol(
        Lattice(grid_, kSoftReach, Lattice::Density::kOneImpulse).Probe(multiply, field, workspace)[field],
        grid_.dimension);
    const bool agrees = std::all_of(soft.begin(), soft.end(), [&](const auto &mode) {
      return std::abs(symbol(mode.second) - eigenvalues[mode.first]) <= rounding;
    });
    if (OnAllRanks(Comm(matrix_), agrees)) {
      for (const auto &[i, angles] : soft) eigenvalues[i] = symbol(angles);
      return;
    }
    const Buffer<double> alone = Respond(field, is_soft);
    for (const auto &[i, angles] : soft)
      eigenvalues[i] = alone[i] < 0 && alone[i] >= -rounding ? 0 : alone[i];
  }

  const GridShape &grid_;
  Transform &transform_;
  Mat matrix_;
  OwnedVec probe_;
  OwnedVec product_;
  Buffer<double> spectrum_;
};

}  // namespace

std::optional<FieldTables> FindEigenvalues(const GridShape &grid, Transform &transform, Vec model,
                                           Mat matrix) {
  Examiner examiner(grid, transform, model, matrix);
  FieldTables values;
  for (Index field = 0; field < grid.fields; ++field) values.push_back(examiner.Read(field));
  if (!examiner.Reproduces(values)) return std::nullopt;
  return values;
}

std::optional<Diagonalization> Diagonalize(const GridShape &grid, Vec model,
                                           const std::vector<Mat> &operators) {
  for (const std::vector<AxisKind> &kinds : Candidates(grid)) {
    Diagonalization result{kinds, Transform::Create(grid.dm, kinds), {}};
    if (!result.transform) break;
    for (Mat matrix : operators) {
      std::optional<FieldTables> values =
          matrix ? FindEigenvalues(grid, *result.transform, model, matrix) : FieldTables(grid.fields);
      if (!values) break;
      result.eigenvalues.push_back(std::move(*values));
    }
    if (result.eigenvalues.size() == operators.size()) return result;
  }
  return std::nullopt;
}

}  // namespace ffed
