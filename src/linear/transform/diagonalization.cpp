#include "linear/transform/diagonalization.hpp"

#include "linear/transform/soft_modes.hpp"

namespace ffed {
namespace {

// Rounding in a product and two transforms, relative to the largest value.
constexpr double kMostDiscrepancy = 1e-13;

// Every mix of walls that the boundaries of the grid allow.
std::vector<std::vector<AxisKind>> Candidates(const GridShape &grid) {
  if (grid.fields != 1) return {};
  std::vector<std::vector<AxisKind>> candidates{{}};
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const bool periodic = grid.periodic[axis];
    std::vector<std::vector<AxisKind>> longer;
    for (const AxisKind kind :
         periodic ? std::vector{AxisKind::kPeriodic} : std::vector{AxisKind::kNoFlux, AxisKind::kDirichlet}) {
      for (std::vector<AxisKind> candidate : candidates) {
        candidate.push_back(kind);
        longer.push_back(candidate);
      }
    }
    candidates = longer;
  }
  return candidates;
}

class Examiner {
 public:
  Examiner(const GridShape &grid, Transform &transform, Vec model)
      : grid_(grid),
        transform_(transform),
        probe_(Duplicate(model)),
        product_(Duplicate(model)),
        spectrum_(transform.Length()) {}

  // Empty unless the transform diagonalises the matrix.
  std::optional<Buffer<double>> Eigenvalues(Mat matrix) {
    Buffer<double> values = Read(matrix);
    if (!Reproduces(matrix, values)) return std::nullopt;
    return values;
  }

 private:
  // The response to a field whose spectrum is flat.
  Buffer<double> Read(Mat matrix) {
    const Index length = transform_.Length();
    for (Index i = 0; i < length; ++i) spectrum_[i] = transform_.IsImaginaryPart(i) ? 0 : 1;
    transform_.Inverse(spectrum_.data(), 1, nullptr, Outputs(probe_)[0], 0);
    FFED_CALL(MatMult(matrix, probe_, product_));
    transform_.Forward(1, Inputs(product_)[0], 0, spectrum_.data());
    Buffer<double> values(length);
    double largest = 0;
    for (Index i = 0; i < length; ++i) {
      values[i] = transform_.IsImaginaryPart(i) ? values[i - 1] : spectrum_[i] / transform_.Scale();
      largest = std::max(largest, std::abs(values[i]));
    }
    MaxOverRanks(Comm(matrix), &largest, 1);
    RefineSoftModes(grid_, transform_, matrix, largest, probe_, values);
    return values;
  }

  bool Reproduces(Mat matrix, const Buffer<double> &values) {
    FillNoise(probe_, 15);
    FFED_CALL(MatMult(matrix, probe_, product_));
    transform_.Forward(1, Inputs(probe_)[0], 0, spectrum_.data());
    for (Index i = 0; i < transform_.Length(); ++i) spectrum_[i] *= values[i];
    transform_.Inverse(spectrum_.data(), -1 / transform_.Scale(), Inputs(product_)[0], Outputs(probe_)[0], 0);
    const double error = Norm(probe_, NORM_INFINITY);
    return std::isfinite(error) && error <= kMostDiscrepancy * Norm(product_, NORM_INFINITY);
  }

  const GridShape &grid_;
  Transform &transform_;
  OwnedVec probe_;
  OwnedVec product_;
  Buffer<double> spectrum_;
};

}  // namespace

std::optional<Diagonalization> Diagonalize(const GridShape &grid, Vec model,
                                           const std::vector<Mat> &operators) {
  for (const std::vector<AxisKind> &kinds : Candidates(grid)) {
    Diagonalization result{Transform::Create(grid.dm, kinds), {}};
    if (!result.transform) break;
    Examiner examiner(grid, *result.transform, model);
    for (Mat matrix : operators) {
      std::optional<Buffer<double>> values = matrix ? examiner.Eigenvalues(matrix) : Buffer<double>();
      if (!values) break;
      result.eigenvalues.push_back(std::move(*values));
    }
    if (result.eigenvalues.size() == operators.size()) return result;
  }
  return std::nullopt;
}

}  // namespace ffed
