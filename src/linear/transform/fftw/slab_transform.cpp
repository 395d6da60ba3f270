#include "linear/transform/fftw/slab_transform.hpp"

#include "linear/transform/fftw/strided_field.hpp"

namespace ffed {

template <typename Real>
SlabTransform<Real>::SlabTransform(const SpectrumLayout &layout)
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

template <typename Real>
void SlabTransform<Real>::Forward(double factor, const double *slab, Real *spectrum) {
  if (!matrix_) return ForwardLayers(factor, slab, {{layout_.pairs[layout_.rank], spectrum, 0}});
  ForwardLayers(factor, slab, matrix_->Strips());
  matrix_->RowsToColumns();
  last_columns_->Forward(matrix_->Columns(), matrix_->Data(), spectrum);
}

template <typename Real>
void SlabTransform<Real>::Inverse(Real *spectrum, double factor, const double *addend, double *slab) {
  if (!matrix_) return InverseLayers({{layout_.pairs[layout_.rank], spectrum, 0}}, factor, addend, slab);
  last_columns_->Inverse(matrix_->Columns(), spectrum, matrix_->Data());
  matrix_->ColumnsToRows();
  InverseLayers(matrix_->Strips(), factor, addend, slab);
}

template <typename Real>
void SlabTransform<Real>::ForwardLayers(double factor, const double *slab, const PairStrips<Real> &spectra) {
  if (!plane_columns_) return rows_.Forward(layer_count_, SignedFactors(0, factor), slab, spectra);
  for (Index layer = 0; layer < layer_count_; ++layer) {
    rows_.Forward(layout_.rows_in_layer, SignedFactors(layer, factor), slab + layer * layer_stride_,
                  plane_rows_);
    for (const PairStrip<Real> &strip : spectra) {
      plane_columns_->Forward(strip.pairs.Size(), plane_.data() + 2 * strip.pairs.first, strip.At(layer));
    }
  }
}

template <typename Real>
void SlabTransform<Real>::InverseLayers(const PairStrips<Real> &spectra, double factor, const double *addend,
                                        double *slab) {
  if (!plane_columns_) return rows_.Inverse(layer_count_, spectra, SignedFactors(0, factor), addend, slab);
  for (Index layer = 0; layer < layer_count_; ++layer) {
    for (const PairStrip<Real> &strip : spectra) {
      plane_columns_->Inverse(strip.pairs.Size(), strip.At(layer), plane_.data() + 2 * strip.pairs.first);
    }
    const Index offset = layer * layer_stride_;
    rows_.Inverse(layout_.rows_in_layer, plane_rows_, SignedFactors(layer, factor), Advanced(addend, offset),
                  slab + offset);
  }
}

// The signs that sine transforms along y and z need cost nothing here.
template <typename Real>
RowFactors SlabTransform<Real>::SignedFactors(Index layer, double factor) const {
  const GridAxis &last = layout_.grid[layout_.dimension == 3 ? 2 : 1];
  const double first = factor * last.Sign(layout_.layers[layout_.rank].first + layer);
  return {first, first * layout_.grid[1].Sign(1)};
}

template class SlabTransform<double>;
template class SlabTransform<float>;

}  // namespace ffed
