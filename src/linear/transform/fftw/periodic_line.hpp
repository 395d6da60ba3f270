// The transform of a periodic 1D grid, in one precision, by FFTW's real transform. The row pass has no
// second row to pair this one with, and would do twice the work.
//
// The spectrum is the complex V[k] for k = 0 to n / 2.
#pragma once

#include "linear/transform/fftw/spectrum_layout.hpp"
#include "linear/transform/fftw/strided_field.hpp"

namespace ffed {

template <typename Real>
class PeriodicLine {
 public:
  explicit PeriodicLine(const SpectrumLayout &layout)
      : shape_{layout.layers[layout.rank].Size() * layout.grid[0].points, 1, 1},
        stride_(layout.stride),
        line_(shape_.n) {}

  void Forward(double factor, const double *field, Real *spectrum) {
    if (shape_.n == 0) return;
    auto *modes = AsFftwComplex(spectrum);
    auto *plan = forward_.Get([&] {
      return Fftw<Real>::Get().plan_guru64_dft_r2c(1, &shape_, 0, nullptr, line_.data(), modes,
                                                   kFftwPlanning);
    });
    // A forward plan keeps its input.
    Real *line = LineFor(factor, const_cast<double *>(field));
    if (line == line_.data()) ExtractField(shape_.n, factor, field, stride_, line);
    Fftw<Real>::Get().execute_dft_r2c(plan, line, modes);
  }

  // addend may be null or field.
  void Inverse(Real *spectrum, double factor, const double *addend, double *field) {
    if (shape_.n == 0) return;
    auto *modes = AsFftwComplex(spectrum);
    auto *plan = inverse_.Get([&] {
      return Fftw<Real>::Get().plan_guru64_dft_c2r(1, &shape_, 0, nullptr, modes, line_.data(),
                                                   kFftwPlanning);
    });
    Real *line = addend ? line_.data() : LineFor(factor, field);
    Fftw<Real>::Get().execute_dft_c2r(plan, modes, line);
    if (line == line_.data()) InsertField(shape_.n, factor, line, addend, field, stride_);
  }

 private:
  // The field itself if FFTW can work on it, which saves the copy through line_.
  Real *LineFor(double factor, double *field) {
    const bool is_direct =
        std::is_same_v<Real, double> && factor == 1 && stride_ == 1 && fftw_alignment_of(field) == 0;
    return is_direct ? reinterpret_cast<Real *>(field) : line_.data();
  }

  fftw_iodim64 shape_;  // no points, except on the rank that has the line
  Index stride_;
  Buffer<Real> line_;
  Plan<Real> forward_;
  Plan<Real> inverse_;
};

}  // namespace ffed
