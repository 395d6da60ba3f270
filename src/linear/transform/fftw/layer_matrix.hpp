// The matrix between the last two passes. Its rows are the transformed layers, which each rank has for its
// own slab. One all-to-all gives each rank its columns of every row instead.
#pragma once

#include "linear/transform/fftw/spectrum_layout.hpp"

namespace ffed {

template <typename Real>
class LayerMatrix {
 public:
  // Each message already has its receiver's pitch, and a rank's own block never moves.
  explicit LayerMatrix(const SpectrumLayout &layout)
      : layout_(layout), own_(layout.layers.back().end * Pitch()) {
    const int rank = layout.rank;
    const int ranks = static_cast<int>(layout.layers.size());
    const IndexSpan slab = layout.layers[rank];
    for (int k = 0; ranks > 1 && k < ranks; ++k) {
      const Index sent = k != rank && ColumnsOf(k) > 0 ? slab.Size() * PitchOf(k) : 0;
      const Index received = k != rank && Columns() > 0 ? layout.layers[k].Size() * Pitch() : 0;
      foreign_blocks_.Append(foreign_blocks_.End(), sent);
      own_blocks_.Append(layout.layers[k].first * Pitch(), received);
    }
    // Never null, so that it is a valid buffer to any MPI.
    foreign_.resize(foreign_blocks_.End() + 1);
    for (int k = 0; k < ranks; ++k) {
      if (ColumnsOf(k) == 0) continue;
      Real *start =
          k == rank ? own_.data() + slab.first * Pitch() : foreign_.data() + foreign_blocks_.offsets[k];
      strips_.push_back({layout.pairs[k], start, PitchOf(k)});
    }
  }

  // The rows of this rank's slab.
  const PairStrips<Real> &Strips() const { return strips_; }
  // This rank's columns of pairs: how many, where, and the reals between their rows.
  Index Columns() const { return ColumnsOf(layout_.rank); }
  Real *Data() { return own_.data(); }
  Index Pitch() const { return PitchOf(layout_.rank); }

  void RowsToColumns() {
    if (IsShared()) AllToAll(layout_.comm, foreign_.data(), foreign_blocks_, own_.data(), own_blocks_);
  }
  void ColumnsToRows() {
    if (IsShared()) AllToAll(layout_.comm, own_.data(), own_blocks_, foreign_.data(), foreign_blocks_);
  }

 private:
  bool IsShared() const { return layout_.layers.size() > 1; }
  Index ColumnsOf(int rank) const { return layout_.pairs[rank].Size() * layout_.rows_in_layer; }
  Index PitchOf(int rank) const { return PaddedPitch<Real>(2 * ColumnsOf(rank)); }

  const SpectrumLayout &layout_;
  Buffer<Real> own_;
  Buffer<Real> foreign_;  // other ranks' columns of this rank's rows
  MessageBlocks own_blocks_;
  MessageBlocks foreign_blocks_;
  PairStrips<Real> strips_;
};

}  // namespace ffed
