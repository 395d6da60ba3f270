// The transform of a grid without its lone rows.
#include "linear/transform/boundary.hpp"

namespace ffed {
namespace {

class LoneRowTransform : public Transform {
 public:
  LoneRowTransform(std::unique_ptr<Transform> inner, const GridShape &grid, const std::vector<LoneRow> &rows)
      : inner_(std::move(inner)), fields_(grid.fields), masked_(grid.LocalEntries()), values_(rows.size()) {
    for (const LoneRow &row : rows) entries_.push_back(row.entry);
  }

  Index Length() const override { return inner_->Length() + static_cast<Index>(entries_.size()); }
  const std::vector<SpectrumAxis> &Axes() const override { return inner_->Axes(); }
  bool IsImaginaryPart(Index i) const override { return i < inner_->Length() && inner_->IsImaginaryPart(i); }
  double Scale() const override { return inner_->Scale(); }

  void Forward(double factor, const double *state, Index field, SpectrumPointer spectrum) override {
    std::copy_n(state, masked_.size(), masked_.begin());
    for (size_t k = 0; k < entries_.size(); ++k) {
      values_[k] = entries_[k] % fields_ == field ? factor * Scale() * state[entries_[k]] : 0;
      masked_[entries_[k]] = 0;
    }
    std::visit([&](auto *modes) { std::copy(values_.begin(), values_.end(), modes + inner_->Length()); },
               spectrum);
    inner_->Forward(factor, masked_.data(), field, spectrum);
  }

  void Inverse(SpectrumPointer spectrum, double factor, const double *addend, double *state,
               Index field) override {
    std::visit([&](auto *modes) { std::copy_n(modes + inner_->Length(), values_.size(), values_.begin()); },
               spectrum);
    for (size_t k = 0; k < entries_.size(); ++k)
      values_[k] = factor * values_[k] + (addend ? addend[entries_[k]] : 0);
    inner_->Inverse(spectrum, factor, addend, state, field);
    for (size_t k = 0; k < entries_.size(); ++k) {
      if (entries_[k] % fields_ == field) state[entries_[k]] = values_[k];
    }
  }

 private:
  std::unique_ptr<Transform> inner_;
  Index fields_;
  std::vector<Index> entries_;
  Buffer<double> masked_;
  std::vector<double> values_;
};

}  // namespace

std::unique_ptr<Transform> WithLoneRows(std::unique_ptr<Transform> transform, const GridShape &grid,
                                        const std::vector<LoneRow> &rows) {
  if (rows.empty()) return transform;
  return std::make_unique<LoneRowTransform>(std::move(transform), grid, rows);
}

}  // namespace ffed
