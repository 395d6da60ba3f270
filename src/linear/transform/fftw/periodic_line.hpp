// The transform of a periodic 1D grid, in one precision, by FFTW's real transform. The row pass has no
// second row to pair this one with, and would do twice the work.
//
// The spectrum is the complex V[k] for k = 0 to n / 2.
#pragma once

#include "linear/transform/fftw/fftw_api.hpp"
#include "linear/transform/fftw/spectrum_layout.hpp"

namespace ffed {

template <typename Real>
class PeriodicLine {
 public:
  explicit PeriodicLine(const SpectrumLayout &layout);

  void Forward(double factor, const double *field, Real *spectrum);
  // addend may be null or field.
  void Inverse(Real *spectrum, double factor, const double *addend, double *field);

 private:
  // Whether FFTW can work on the field itself, which saves the copy through line_.
  bool IsDirect(double factor, const double *field) const;

  Index points_;  // none, except on the rank that has the line
  Index stride_;
  Buffer<Real> line_;
  Plan<Real> forward_;
  Plan<Real> inverse_;
};

}  // namespace ffed
