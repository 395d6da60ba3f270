// The transform of a periodic 1D grid, in one precision, by FFTW's real transform. The row pass has no
// second row to pair this one with, and would do twice the work.
//
// The spectrum is the complex V[k] for k = 0 to n / 2.
#pragma once

#include "linear/transform/fftw/fftw_api.hpp"
#include "linear/transform/fftw/spectrum_layout.hpp"

namespace ffed {

// The product comes first, since the factor may be what brings the field into range.
template <typename Real>
FFED_VECTORIZED void FieldToLine(Index points, double factor, const double *field, Index stride, Real *line) {
#pragma omp simd
  for (Index i = 0; i < points; ++i) line[i] = static_cast<Real>(factor * field[i * stride]);
}

template <typename Real>
FFED_VECTORIZED void LineToField(Index points, double factor, const Real *line, const double *addend,
                                 double *field, Index stride) {
#pragma omp simd
  for (Index i = 0; i < points; ++i) field[i * stride] = factor * line[i] + (addend ? addend[i * stride] : 0);
}

template <typename Real>
class PeriodicLine {
 public:
  explicit PeriodicLine(const SpectrumLayout &layout)
      : points_(layout.layers[layout.rank].Size() * layout.grid[0].points),
        stride_(layout.stride),
        line_(points_) {}

  void Forward(double factor, const double *field, Real *spectrum) {
    if (points_ == 0) return;
    auto *plan = forward_.Get([&] {
      const fftw_iodim64 shape{points_, 1, 1};
      return Fftw<Real>::Get().plan_guru64_dft_r2c(1, &shape, 0, nullptr, line_.data(),
                                                   AsFftwComplex(spectrum), kFftwPlanning);
    });
    if constexpr (std::is_same_v<Real, double>) {
      // A forward plan keeps its input.
      if (IsDirect(factor, field)) {
        return Fftw<Real>::Get().execute_dft_r2c(plan, const_cast<double *>(field), AsFftwComplex(spectrum));
      }
    }
    FieldToLine(points_, factor, field, stride_, line_.data());
    Fftw<Real>::Get().execute_dft_r2c(plan, line_.data(), AsFftwComplex(spectrum));
  }

  // addend may be null or field.
  void Inverse(Real *spectrum, double factor, const double *addend, double *field) {
    if (points_ == 0) return;
    auto *plan = inverse_.Get([&] {
      const fftw_iodim64 shape{points_, 1, 1};
      return Fftw<Real>::Get().plan_guru64_dft_c2r(1, &shape, 0, nullptr, AsFftwComplex(spectrum),
                                                   line_.data(), kFftwPlanning);
    });
    if constexpr (std::is_same_v<Real, double>) {
      if (!addend && IsDirect(factor, field))
        return Fftw<Real>::Get().execute_dft_c2r(plan, AsFftwComplex(spectrum), field);
    }
    Fftw<Real>::Get().execute_dft_c2r(plan, AsFftwComplex(spectrum), line_.data());
    LineToField(points_, factor, line_.data(), addend, field, stride_);
  }

 private:
  // Whether FFTW can work on the field itself, which saves the copy through line_.
  bool IsDirect(double factor, const double *field) const {
    return factor == 1 && stride_ == 1 && fftw_alignment_of(const_cast<double *>(field)) == 0;
  }

  Index points_;  // none, except on the rank that has the line
  Index stride_;
  Buffer<Real> line_;
  Plan<Real> forward_;
  Plan<Real> inverse_;
};

}  // namespace ffed
