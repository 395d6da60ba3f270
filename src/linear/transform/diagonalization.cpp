#include "linear/transform/diagonalization.hpp"

#include <petscdmda.h>

namespace ffed {
namespace {

// Each axis as its DMDA boundary suggests, and then every other mix of walls.
std::vector<std::vector<AxisKind>> Candidates(DM dm, Vec model) {
  if (!HasType(dm, DMDA)) return {};
  PetscInt axes = 0;
  PetscInt fields = 0;
  std::array<PetscInt, 3> sizes{};
  std::array<PetscInt, 3> owned{};
  std::array<DMBoundaryType, 3> boundaries{};
  FFED_CALL(DMDAGetInfo(dm, &axes, sizes.data(), &sizes[1], &sizes[2], nullptr, nullptr, nullptr, &fields,
                        nullptr, boundaries.data(), &boundaries[1], &boundaries[2], nullptr));
  FFED_CALL(DMDAGetCorners(dm, nullptr, nullptr, nullptr, owned.data(), &owned[1], &owned[2]));
  const bool matches = Index{owned[0]} * owned[1] * owned[2] == LocalSize(model);
  if (fields != 1 || !OnAllRanks(Comm(dm), matches)) return {};
  // FFTW-MPI cannot plan for an axis of one point.
  if (RankCount(Comm(dm)) > 1 && *std::min_element(sizes.begin(), sizes.begin() + axes) < 2) return {};

  std::vector<std::vector<AxisKind>> candidates{{}};
  for (PetscInt axis = 0; axis < axes; ++axis) {
    const bool periodic = boundaries[axis] == DM_BOUNDARY_PERIODIC;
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
  Examiner(Transform &transform, Vec model)
      : transform_(transform), work_(model), spectrum_(transform.MakeSpectrum()) {}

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
    transform_.Inverse(spectrum_.data(), Outputs(work_[0])[0]);
    FFED_CALL(MatMult(matrix, work_[0], work_[1]));
    transform_.Forward(Inputs(work_[1])[0], spectrum_.data());
    Buffer<double> values(length);
    double largest = 0;
    for (Index i = 0; i < length; ++i) {
      values[i] = transform_.IsImaginaryPart(i) ? values[i - 1] : spectrum_[i] / transform_.Scale();
      largest = std::max(largest, std::abs(values[i]));
    }
    MaxOverRanks(Comm(matrix), &largest, 1);
    // A null mode must be exactly null, or a conserved mean would drift.
    std::replace_if(
        values.begin(), values.end(),
        [&](double value) { return std::abs(value) <= 64 * kEpsilon * largest; }, 0);
    return values;
  }

  bool Reproduces(Mat matrix, const Buffer<double> &values) {
    FillNoise(work_[0], 15);
    FFED_CALL(MatMult(matrix, work_[0], work_[1]));
    transform_.Forward(Inputs(work_[0])[0], spectrum_.data());
    for (Index i = 0; i < transform_.Length(); ++i) spectrum_[i] *= values[i] / transform_.Scale();
    transform_.Inverse(spectrum_.data(), Outputs(work_[0])[0]);
    FFED_CALL(VecAXPY(work_[0], -1, work_[1]));
    const double error = Norm(work_[0], NORM_INFINITY);
    return std::isfinite(error) && error <= 1e-13 * Norm(work_[1], NORM_INFINITY);
  }

  Transform &transform_;
  VectorPool work_;
  Buffer<double> spectrum_;
};

}  // namespace

std::optional<Diagonalization> Diagonalize(DM dm, Vec model, const std::vector<Mat> &operators) {
  for (const std::vector<AxisKind> &kinds : Candidates(dm, model)) {
    Diagonalization result{Transform::Create(dm, kinds), {}};
    if (!result.transform) break;
    Examiner examiner(*result.transform, model);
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
