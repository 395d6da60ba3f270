// A benchmark problem in Fourier space: v' = -L v + N(v), with L = K (shift - kappa Laplace) diagonal and
// N = -K (f'(u) - shift u). The transform is unitary, so tolerances mean about what they do on the grid.
#pragma once

#include <fftw3.h>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <vector>

#include "common/problem.hpp"
#include "fft_peers/fields.hpp"

namespace benchmark {

using Complex = std::complex<double>;

struct FftwDeleter {
  void operator()(void *memory) const { fftw_free(memory); }
  void operator()(fftw_plan plan) const { fftw_destroy_plan(plan); }
};

// FFTW's half spectrum of each field in turn, aligned for its plans.
using Spectrum = std::unique_ptr<Complex, FftwDeleter>;

class FourierModel {
 public:
  FourierModel(const Fields &fields, unsigned planner_flags);

  [[nodiscard]] std::size_t FieldCount() const { return fields_.laws.size(); }
  [[nodiscard]] std::size_t ModeCount() const { return FieldCount() * cells_ * wavenumbers_; }
  [[nodiscard]] Spectrum NewSpectrum() const;

  // Symbols are symmetric tables over the absolute wavenumbers in y and x, one field after another.
  [[nodiscard]] std::size_t Wavenumbers() const { return wavenumbers_; }
  [[nodiscard]] const std::vector<double> &Decay() const { return decay_; }
  // N(v) is this symbol times the result of TransformNonlinearity().
  [[nodiscard]] const std::vector<double> &ForcingScale() const { return forcing_scale_; }

  // Calls visit(mode, entry) for every mode and its entry in the symbols. The calls must be independent.
  template <typename Visitor>
  void ForEachMode(Visitor visit) const {
    const std::size_t width = wavenumbers_;
    for (std::size_t row = 0; row < FieldCount() * cells_; ++row) {
      const std::size_t j = row % cells_;
      const std::size_t mirror = row / cells_ * width + std::min(j, cells_ - j);
#pragma omp simd
      for (std::size_t i = 0; i < width; ++i) visit(row * width + i, mirror * width + i);
    }
  }

  // Replaces v, which comes from NewSpectrum(), with the transform of f'(u) - shift u.
  void TransformNonlinearity(Complex *v);

  void ToSpectrum(const double *u, Complex *v);
  void ToGrid(const Complex *v, double *u);

 private:
  using Plan = std::unique_ptr<std::remove_pointer_t<fftw_plan>, FftwDeleter>;

  void Forward(Complex *v);

  const Fields &fields_;
  std::size_t cells_;
  std::size_t wavenumbers_;
  std::vector<double> decay_;
  std::vector<double> forcing_scale_;
  std::unique_ptr<double, FftwDeleter> grid_;
  Spectrum scratch_;
  Plan forward_;
  Plan backward_;
};

}  // namespace benchmark
