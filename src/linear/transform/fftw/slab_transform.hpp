// The transform of a field that lies in slabs, in one precision: each layer while it is in the cache, one
// exchange, and then the last axis.
#pragma once

#include "linear/transform/fftw/layer_matrix.hpp"
#include "linear/transform/fftw/strided_field.hpp"

namespace ffed {

template <typename Real>
class SlabTransform {
 public:
  explicit SlabTransform(const SpectrumLayout &layout)
      : layout_(layout),
        layer_count_(layout.layers[layout.rank].Size()),
        layer_stride_(layout.grid[0].points * layout.rows_in_layer * layout.stride),
        // A rank without layers needs no room for a row, which in 1D is the whole field.
        rows_(layer_count_ > 0 ? layout.grid[0] : GridAxis(), layout.stride) {
    if (layout.dimension == 1) return;
    if (layout.dimension == 3) {
      const Index pairs = PairsInRow(layout.grid[0]);
      const Index pitch = PaddedPitch<Real>(2 * pairs);
      plane_.resize(layout.rows_in_layer * pitch);
      plane_rows_.push_back({{0, pairs}, plane_.data(), pitch});
      plane_columns_ = std::make_unique<ColumnPass<Real>>(layout.ColumnsAlong(1), pairs, pitch);
    }
    matrix_ = std::make_unique<LayerMatrix<Real>>(layout);
    last_columns_ = std::make_unique<ColumnPass<Real>>(layout.ColumnsAlong(layout.dimension - 1),
                                                       matrix_->Columns(), matrix_->Pitch());
  }

  void Forward(double factor, const double *slab, Real *spectrum) {
    if (!matrix_) return ForwardLayers(factor, slab, {{layout_.pairs[layout_.rank], spectrum, 0}});
    ForwardLayers(factor, slab, matrix_->Strips());
    matrix_->RowsToColumns();
    last_columns_->Forward(matrix_->Columns(), matrix_->Data(), spectrum);
  }

  // addend may be null or slab.
  void Inverse(Real *spectrum, double factor, const double *addend, double *slab) {
    if (!matrix_) return InverseLayers({{layout_.pairs[layout_.rank], spectrum, 0}}, factor, addend, slab);
    last_columns_->Inverse(matrix_->Columns(), spectrum, matrix_->Data());
    matrix_->ColumnsToRows();
    InverseLayers(matrix_->Strips(), factor, addend, slab);
  }

 private:
  void ForwardLayers(double factor, const double *slab, const PairStrips<Real> &spectra) {
    if (!plane_columns_) return rows_.Forward(layer_count_, SignedFactors(0, factor), slab, spectra);
    for (Index layer = 0; layer < layer_count_; ++layer) {
      rows_.Forward(layout_.rows_in_layer, SignedFactors(layer, factor), slab + layer * layer_stride_,
                    plane_rows_);
      for (const PairStrip<Real> &strip : spectra) {
        plane_columns_->Forward(strip.pairs.Size(), plane_.data() + 2 * strip.pairs.first, strip.At(layer));
      }
    }
  }

  void InverseLayers(const PairStrips<Real> &spectra, double factor, const double *addend, double *slab) {
    if (!plane_columns_) return rows_.Inverse(layer_count_, spectra, SignedFactors(0, factor), addend, slab);
    for (Index layer = 0; layer < layer_count_; ++layer) {
      for (const PairStrip<Real> &strip : spectra) {
        plane_columns_->Inverse(strip.pairs.Size(), strip.At(layer), plane_.data() + 2 * strip.pairs.first);
      }
      const Index offset = layer * layer_stride_;
      rows_.Inverse(layout_.rows_in_layer, plane_rows_, SignedFactors(layer, factor),
                    Advanced(addend, offset), slab + offset);
    }
  }

  // For the rows from the start of a layer of the slab.
  // The signs that sine transforms along y and z need cost nothing here.
  RowFactors SignedFactors(Index layer, double factor) const {
    const GridAxis &last = layout_.grid[layout_.dimension == 3 ? 2 : 1];
    const double first = factor * last.Sign(layout_.layers[layout_.rank].first + layer);
    return {first, first * layout_.grid[1].Sign(1)};
  }

  const SpectrumLayout &layout_;
  Index layer_count_;
  Index layer_stride_;  // in the slab
  RowPass<Real> rows_;
  // In 3D: a plane between its two passes.
  Buffer<Real> plane_;
  PairStrips<Real> plane_rows_;
  std::unique_ptr<ColumnPass<Real>> plane_columns_;
  // In 2D and 3D.
  std::unique_ptr<LayerMatrix<Real>> matrix_;
  std::unique_ptr<ColumnPass<Real>> last_columns_;
};

}  // namespace ffed
