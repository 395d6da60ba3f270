// The transform of a field that lies in slabs, in one precision: each layer while it is in the cache, one
// exchange, and then the last axis.
#pragma once

#include "linear/transform/fftw/layer_matrix.hpp"
#include "linear/transform/fftw/row_pass.hpp"
#include "linear/transform/fftw/spectrum_layout.hpp"

namespace ffed {

template <typename Real>
class SlabTransform {
 public:
  explicit SlabTransform(const SpectrumLayout &layout);

  void Forward(double factor, const double *slab, Real *spectrum);
  // addend may be null or slab.
  void Inverse(Real *spectrum, double factor, const double *addend, double *slab);

 private:
  void ForwardLayers(double factor, const double *slab, const PairStrips<Real> &spectra);
  void InverseLayers(const PairStrips<Real> &spectra, double factor, const double *addend, double *slab);
  // For the rows from the start of a layer of the slab.
  RowFactors SignedFactors(Index layer, double factor) const;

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
