// The Hessian of a density, from the user or from differences of the gradient.
#include <numeric>

#include "support/matrices.hpp"
#include "system/declared/density.hpp"
#include "system/system.hpp"

namespace ffed {
namespace {

// A field that is still near zero takes this share of the largest for its size, so that its differences stand
// above the rounding of the terms that the others bring.
constexpr double kLeastFieldShare = 1e-3;

// The Hessian on one tile at a time, in planes.
class TileHessian {
 public:
  TileHessian(const Density &density, Vec y, double scale)
      : density_(density), fields_(density.fields), planes_(density.PointsInTile() * fields_ * fields_) {
    if (density.hessian) return;
    scale = std::max(scale, TypicalSize(y));
    for (const double size : FieldSizes(y, fields_))
      steps_.push_back(kDifferenceStep * (fields_ > 1 ? std::max(size, kLeastFieldShare * scale) : scale));
  }

  const double *At(Index first, Index count, const double *y) {
    if (density_.hessian) {
      density_.Evaluate(2, first, count, y, planes_.data());
      return planes_.data();
    }
    base_.resize(count * fields_);
    moved_.assign(y, y + count * fields_);
    density_.Evaluate(1, first, count, y, base_.data());
    for (Index field = 0; field < fields_; ++field) Difference(first, count, y + field * count, field);
    return planes_.data();
  }

 private:
  // Upwards, but downwards at the points where that leaves the domain.
  void Difference(Index first, Index count, const double *values, Index field) {
    double *moved = moved_.data() + field * count;
    double *row = planes_.data() + field * fields_ * count;
    for (Index k = 0; k < count; ++k) moved[k] = values[k] + steps_[field];
    density_.Evaluate(1, first, count, moved_.data(), row);
    if (!std::isfinite(Sum(row, fields_ * count))) {
      for (Index i = 0; i < fields_ * count; ++i) {
        if (!std::isfinite(row[i])) moved[i % count] = values[i % count] - steps_[field];
      }
      density_.Evaluate(1, first, count, moved_.data(), row);
    }
    for (Index k = 0; k < count; ++k) moved[k] = 1 / (moved[k] - values[k]);
    for (Index at = 0; at < fields_ * count; at += count) {
      for (Index k = 0; k < count; ++k) row[at + k] = (row[at + k] - base_[at + k]) * moved[k];
    }
    std::copy_n(values, count, moved);
  }

  const Density &density_;
  Index fields_;
  std::vector<double> planes_;
  std::vector<double> steps_;
  std::vector<double> base_;
  std::vector<double> moved_;
};

// The least left end of Gershgorin's discs for one row of the blocks, with its sign changed.
FFED_VECTORIZED double MinusLeastOfDiscs(const double *row, Index field, Index fields, Index count) {
  double most = -kInfinity;
  for (Index start = 0; start < count; start += kTile) {
    const Index size = std::min(kTile, count - start);
    std::array<double, kTile> ends;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    for (Index k = 0; k < size; ++k) ends[k] = -row[field * count + start + k];
    for (Index other = 0; other < fields; ++other) {
      if (other == field) continue;
      for (Index k = 0; k < size; ++k) ends[k] += std::abs(row[other * count + start + k]);
    }
#pragma omp simd reduction(max : most)
    for (Index k = 0; k < size; ++k) most = ends[k] > most ? ends[k] : most;
  }
  return most;
}

}  // namespace

void SetHessianDiagonal(const Density &density, Vec y, double scale, Vec diagonal,
                        std::vector<double> *least) {
  const Index fields = density.fields;
  const Outputs entries(diagonal);
  if (fields == 1 && density.hessian) return density.EvaluateWhole(2, y, entries[0]);
  TileHessian hessian(density, y, scale);
  std::vector<double> ends(least && fields > 1 ? fields : 0, -kInfinity);
  density.ForEachTile(y, [&](Index first, Index count, const double *planes) {
    const double *blocks = hessian.At(first, count, planes);
    FromPlanes(fields, count, blocks, (fields + 1) * count, nullptr, entries[0] + first * fields);
    for (Index f = 0; f < static_cast<Index>(ends.size()); ++f)
      ends[f] = std::max(ends[f], MinusLeastOfDiscs(blocks + f * fields * count, f, fields, count));
  });
  if (ends.empty()) return;
  MaxOverRanks(Comm(y), ends.data(), fields);
  std::transform(ends.begin(), ends.end(), least->begin(), std::negate<>());
}

// The mean with the transpose gives the symmetry that Lanczos's method and the energy law need.
void SetHessianMatrix(const Density &density, Vec y, double scale, OwnedMat &matrix) {
  const auto fields = static_cast<PetscInt>(density.fields);
  if (!matrix) matrix = MakeAij(y, fields);
  const PetscInt first_row = FirstRow(y);
  std::vector<PetscInt> rows(fields);
  std::vector<double> block(fields * fields);
  TileHessian hessian(density, y, scale);
  density.ForEachTile(y, [&](Index first, Index count, const double *planes) {
    const double *entries = hessian.At(first, count, planes);
    for (Index k = 0; k < count; ++k) {
      for (Index i = 0; i < fields; ++i) {
        for (Index j = 0; j < fields; ++j) {
          const double entry = entries[(i * fields + j) * count + k];
          block[i * fields + j] =
              density.hessian ? entry : (entry + entries[(j * fields + i) * count + k]) / 2;
        }
      }
      std::iota(rows.begin(), rows.end(), first_row + static_cast<PetscInt>(first + k) * fields);
      FFED_CALL(MatSetValues(matrix, fields, rows.data(), fields, rows.data(), block.data(), INSERT_VALUES));
    }
  });
  FinishAssembly(matrix);
}

}  // namespace ffed
