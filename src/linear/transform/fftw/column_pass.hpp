// The transform along y or z, of the columns of a matrix of pairs. A block of columns at a time is
// transposed into lines, and each line's spectrum is stored contiguously.
//
// Complex pairs on a periodic axis need only the Fourier transform. Otherwise V[k] and V[n - k] are then
// folded into real modes of each part of the pair, in the order 1 to n / 2, n - 1 downwards, and 0 last.
#pragma once

#include "linear/transform/fftw/grid_axis.hpp"
#include "linear/transform/fftw/line_fft.hpp"

namespace ffed {

struct ColumnShape {
  GridAxis axis;
  // Whether a pair is one complex number, rather than two real modes along x.
  bool complex_pairs = true;
  // If positive, each run of so many lines is stored as the lines of its first parts and then those of its
  // second parts, so that the modes along x make one axis of the spectrum.
  Index split_run = 0;

  bool Folds() const { return axis.HasWalls() || !complex_pairs; }
  // Of each pair in a line's spectrum.
  std::vector<double> Angles() const;
};

template <typename Real>
class ColumnPass {
 public:
  // The rows of a matrix are pitch reals apart.
  ColumnPass(const ColumnShape &shape, Index most_columns, Index pitch);

  void Forward(Index columns, const Real *matrix, Real *spectra);
  void Inverse(Index columns, Real *spectra, Real *matrix);

 private:
  // The spectra of the block from the given column on, if they are worth prefetching; otherwise null.
  const Real *Upcoming(Index columns, const Real *spectra, Index first) const;

  ColumnShape shape_;
  Index batch_;
  Index block_;
  Index line_pitch_;
  std::vector<Index> row_offsets_;  // for each place in a line
  Twiddles<Real> twiddles_;
  Buffer<Real> lines_;
  Buffer<Real> modes_;
  LineFft<Real> forward_;
  LineFft<Real> inverse_;
};

}  // namespace ffed
