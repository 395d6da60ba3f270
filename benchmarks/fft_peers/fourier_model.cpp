#include "fft_peers/fourier_model.hpp"

#include <array>
#include <cmath>

namespace benchmark {
namespace {

fftw_complex *AsFftw(Complex *v) { return reinterpret_cast<fftw_complex *>(v); }

}  // namespace

FourierModel::FourierModel(const Fields &fields, unsigned planner_flags)
    : fields_(fields),
      cells_(fields.cells),
      wavenumbers_(cells_ / 2 + 1),
      grid_(fftw_alloc_real(FieldCount() * cells_ * cells_)),
      scratch_(NewSpectrum()) {
  const int n = static_cast<int>(cells_);
  const std::array sizes{n, n};
  const auto count = static_cast<int>(FieldCount());
  const int modes = n * static_cast<int>(wavenumbers_);
  const unsigned flags = planner_flags | FFTW_DESTROY_INPUT;
  forward_.reset(fftw_plan_many_dft_r2c(2, sizes.data(), count, grid_.get(), nullptr, 1, n * n,
                                        AsFftw(scratch_.get()), nullptr, 1, modes, flags));
  backward_.reset(fftw_plan_many_dft_c2r(2, sizes.data(), count, AsFftw(scratch_.get()), nullptr, 1, modes,
                                         grid_.get(), nullptr, 1, n * n, flags));

  std::vector<double> second_difference(wavenumbers_);
  for (std::size_t k = 0; k < wavenumbers_; ++k) {
    second_difference[k] = PetscSqr(2 * std::sin(PETSC_PI * static_cast<double>(k) / n) / fields.spacing);
  }
  for (const FieldLaw &law : fields.laws) {
    for (const double along_y : second_difference) {
      for (const double along_x : second_difference) {
        const double mobility = law.mobility * (law.conserved ? along_x + along_y : 1);
        decay_.push_back(mobility * (law.shift + law.kappa * (along_x + along_y)));
        forcing_scale_.push_back(-mobility / n);
      }
    }
  }
}

Spectrum FourierModel::NewSpectrum() const {
  return Spectrum(reinterpret_cast<Complex *>(fftw_alloc_complex(ModeCount())));
}

// The first and Nyquist columns hold each mode and its conjugate. The nonlinearity cannot see rounding that
// breaks that symmetry, so a negative shift would amplify it without bound.
void FourierModel::Forward(Complex *v) {
  fftw_execute_dft_r2c(forward_.get(), grid_.get(), AsFftw(v));
  for (Complex *field = v; field != v + ModeCount(); field += cells_ * wavenumbers_) {
    for (const std::size_t i : {std::size_t{0}, cells_ % 2 == 0 ? cells_ / 2 : 0}) {
      for (std::size_t j = 0; j < wavenumbers_; ++j) {
        Complex &mode = field[j * wavenumbers_ + i];
        Complex &partner = field[(cells_ - j) % cells_ * wavenumbers_ + i];
        mode = 0.5 * (mode + std::conj(partner));
        partner = std::conj(mode);
      }
    }
  }
}

void FourierModel::TransformNonlinearity(Complex *v) {
  fftw_execute_dft_c2r(backward_.get(), AsFftw(v), grid_.get());
  fields_.nonlinearity(1 / static_cast<double>(cells_), cells_ * cells_, grid_.get());
  Forward(v);
}

void FourierModel::ToSpectrum(const double *u, Complex *v) {
  const double scale = 1 / static_cast<double>(cells_);
  const std::size_t count = cells_ * cells_;
  for (std::size_t f = 0; f < FieldCount(); ++f) {
    for (std::size_t k = 0; k < count; ++k) grid_.get()[f * count + k] = scale * u[k * FieldCount() + f];
  }
  Forward(scratch_.get());
  std::copy_n(scratch_.get(), ModeCount(), v);
}

void FourierModel::ToGrid(const Complex *v, double *u) {
  const double scale = 1 / static_cast<double>(cells_);
  const std::size_t count = cells_ * cells_;
  std::copy_n(v, ModeCount(), scratch_.get());
  fftw_execute(backward_.get());
  for (std::size_t f = 0; f < FieldCount(); ++f) {
    for (std::size_t k = 0; k < count; ++k) u[k * FieldCount() + f] = scale * grid_.get()[f * count + k];
  }
}

}  // namespace benchmark
