#include "linear/transform/diagonalization.hpp"

#include "linear/transform/soft_modes.hpp"

namespace ffed {
namespace {

// Rounding in a product and two transforms, relative to the largest value.
constexpr double kMostDiscrepancy = 1e-13;

// Every mix of walls that the boundaries of the grid allow.
std::vector<std::vector<AxisKind>> Candidates(const GridShape &grid) {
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
  Examiner(const GridShape &grid, Transform &transform, Vec model, Mat matrix)
      : grid_(grid),
        transform_(transform),
        matrix_(matrix),
        probe_(Duplicate(model)),
        product_(Duplicate(model)),
        spectrum_(transform.Length()) {}

  Buffer<double> Read(Index field) {
    Buffer<double> values = Respond(field, [](Index) { return true; });
    double largest = 0;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    MaxOverRanks(Comm(matrix_), &largest, 1);
    RefineSoftModes(
        {grid_, transform_, matrix_, field, probe_},
        [&](const ModeFilter &is_sent) { return Respond(field, is_sent); }, largest, values);
    return values;
  }

  // Each field by its own size, or a strong one would hide that a weak one varies.
  bool Reproduces(const FieldTables &values) {
    FillNoise(probe_, 15);
    FFED_CALL(MatMult(matrix_, probe_, product_));
    for (Index field = 0; field < grid_.fields; ++field) {
      transform_.Forward(1, Inputs(probe_)[0], field, spectrum_.data());
      for (Index i = 0; i < transform_.Length(); ++i) spectrum_[i] *= values[field][i];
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
  Buffer<double> Respond(Index field, const ModeFilter &is_sent) {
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
