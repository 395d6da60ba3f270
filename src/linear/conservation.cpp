#include "linear/conservation.hpp"

namespace ffed {
namespace {

constexpr PetscInt kMostFields = 16;

}  // namespace

Conservation::Conservation(Vec probe, Vec product) : probe_(probe), product_(product) {
  PetscInt block = 1;
  FFED_CALL(VecGetBlockSize(probe, &block));
  fields_ = block <= kMostFields ? block : 1;
}

std::vector<double> Conservation::FieldSums(Vec v, bool squares) const {
  std::vector<double> sums(fields_);
  const Inputs entries(v);
  const double *values = entries[0];
  for (Index field = 0; field < fields_; ++field) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = field; i < entries.Length(); i += fields_)
      sum += squares ? values[i] * values[i] : values[i];
    sums[field] = sum;
  }
  SumOverRanks(Comm(v), sums.data(), fields_);
  return sums;
}

void Conservation::Analyse(Pencil &pencil) {
  linearization_ = pencil.Linearizations();
  FillNoise(probe_, 16);
  FFED_CALL(VecShift(probe_, 1));
  pencil.ApplyJacobian(probe_, product_);
  leaks_ = FieldSums(product_, false);
  pencil.GetMass().Apply(probe_, product_);
  const std::vector<double> masses = FieldSums(product_, true);
  for (Index field = 0; field < fields_; ++field)
    leaks_[field] = std::abs(leaks_[field]) / std::sqrt(masses[field]);
}

void Conservation::Restore(Pencil &pencil, const Accuracy &accuracy, double h, Vec residual, Vec change,
                           Vec y1) {
  // What is conserved is a matter of structure, which seldom changes with the linearisation.
  if (leaks_.empty() || pencil.Linearizations() >= 2 * linearization_) Analyse(pencil);
  const auto is_conserved = [&](double leak) { return h * leak <= 0.1; };
  if (std::none_of(leaks_.begin(), leaks_.end(), is_conserved)) return;
  pencil.GetMass().AddProduct(1, change, residual);
  const std::vector<double> errors = FieldSums(residual, false);
  Vec spread = change;
  accuracy.Tolerances(y1, spread);
  pencil.GetMass().Apply(spread, product_);
  const std::vector<double> totals = FieldSums(product_, false);
  const std::vector<double> squares = FieldSums(product_, true);
  const Inputs shares(spread);
  const Outputs entries(y1);
  for (Index field = 0; field < fields_; ++field) {
    // A total whose terms cancel cannot be corrected by a small change.
    if (!is_conserved(leaks_[field]) || !(std::abs(totals[field]) > 0.5 * std::sqrt(squares[field])))
      continue;
    const double factor = errors[field] / totals[field];
    for (Index i = field; i < entries.Length(); i += fields_) entries[0][i] -= factor * shares[0][i];
  }
}

}  // namespace ffed
