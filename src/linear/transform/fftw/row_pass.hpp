// The transform along x. Two real rows are transformed as the parts of one complex line, and separated.
//
// A row's spectrum is a row of pairs, for k = 1 to n / 2 and then for 0. On a periodic axis a pair is the
// complex V[k]. Between walls it is two real modes, (C[k], -C[n - k]), and the very last real is C[0]: it
// displaces the second copy of C[n / 2] if n is even, and otherwise fills a pair of its own.
#pragma once

#include "linear/transform/fftw/all_to_all.hpp"
#include "linear/transform/fftw/grid_axis.hpp"
#include "linear/transform/fftw/line_fft.hpp"

namespace ffed {

Index PairsInRow(const GridAxis &x);
// Of each real in a row's spectrum.
std::vector<double> RowAngles(const GridAxis &x);

// Where some of the pairs along x are kept, for each of a run of rows or planes.
template <typename Real>
struct PairStrip {
  IndexSpan pairs;
  Real *start;
  Index pitch;

  Real *At(Index row) const { return start + row * pitch; }
  PairStrip From(Index row) const { return {pairs, At(row), pitch}; }
};

// Between them, they hold every pair. None is empty, unless there are no rows.
template <typename Real>
using PairStrips = std::vector<PairStrip<Real>>;

// The factors of the even and the odd rows.
using RowFactors = std::array<double, 2>;

template <typename Real>
class RowPass {
 public:
  // stride is the distance between the points of a field.
  RowPass(const GridAxis &x, Index stride);

  void Forward(Index rows, RowFactors factors, const double *field, const PairStrips<Real> &spectra);
  // addend may be null or field.
  void Inverse(Index rows, const PairStrips<Real> &spectra, RowFactors factors, const double *addend,
               double *field);

 private:
  Index RowsInBatch() const { return 2 * batch_; }

  GridAxis x_;
  Index stride_;
  Index batch_;
  Index line_pitch_;
  Twiddles<Real> twiddles_;
  Buffer<Real> lines_;
  Buffer<Real> modes_;
  Buffer<double> dense_;  // a batch of rows of a field that has a stride
  LineFft<Real> forward_;
  LineFft<Real> inverse_;
};

}  // namespace ffed
