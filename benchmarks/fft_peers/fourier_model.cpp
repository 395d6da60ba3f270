#include "fft_peers/fourier_model.hpp"

#include <cmath>

namespace benchmark {
namespace {

fftw_complex *AsFftw(Complex *v) { return reinterpret_cast<fftw_complex *>(v); }

}  // namespace

FourierModel::FourierModel(const Problem &problem, unsigned planner_flags)
    : problem_(problem),
      cells_(problem.cells),
      wavenumbers_(cells_ / 2 + 1),
      grid_(fftw_alloc_real(cells_ * cells_)),
      scratch_(NewSpectrum()) {
  const int n = static_cast<int>(cells_);
  const unsigned flags = planner_flags | FFTW_DESTROY_INPUT;
  forward_.reset(fftw_plan_dft_r2c_2d(n, n, grid_.get(), AsFftw(scratch_.get()), flags));
  backward_.reset(fftw_plan_dft_c2r_2d(n, n, AsFftw(scratch_.get()), grid_.get(), flags));

  std::vector<double> second_difference(wavenumbers_);
  for (std::size_t k = 0; k < wavenumbers_; ++k) {
    second_difference[k] = PetscSqr(2 * std::sin(PETSC_PI * static_cast<double>(k) / n) / problem.Spacing());
  }
  for (const double along_y : second_difference) {
    for (const double along_x : second_difference) {
      const double mobility = problem.mobility * (problem.conserved ? along_x + along_y : 1);
      decay_.push_back(mobility * (problem.shift + problem.kappa * (along_x + along_y)));
      forcing_scale_.push_back(-mobility / n);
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
  for (const std::size_t i : {std::size_t{0}, cells_ % 2 == 0 ? cells_ / 2 : 0}) {
    for (std::size_t j = 0; j < wavenumbers_; ++j) {
      Complex &mode = v[j * wavenumbers_ + i];
      Complex &partner = v[(cells_ - j) % cells_ * wavenumbers_ + i];
      mode = 0.5 * (mode + std::conj(partner));
      partner = std::conj(mode);
    }
  }
}

void FourierModel::TransformNonlinearity(Complex *v) {
  const DoubleWell well = problem_.well;
  const double shift = problem_.shift;
  const double scale = 1 / static_cast<double>(cells_);
  double *grid = grid_.get();
  fftw_execute_dft_c2r(backward_.get(), AsFftw(v), grid);
  for (std::size_t k = 0; k < cells_ * cells_; ++k) {
    const double u = scale * grid[k];
    grid[k] = well.Slope(u) - shift * u;
  }
  Forward(v);
}

void FourierModel::ToSpectrum(const double *u, Complex *v) {
  const double scale = 1 / static_cast<double>(cells_);
  std::transform(u, u + cells_ * cells_, grid_.get(), [scale](double value) { return scale * value; });
  Forward(scratch_.get());
  std::copy_n(scratch_.get(), ModeCount(), v);
}

void FourierModel::ToGrid(const Complex *v, double *u) {
  const double scale = 1 / static_cast<double>(cells_);
  std::copy_n(v, ModeCount(), scratch_.get());
  fftw_execute(backward_.get());
  std::transform(grid_.get(), grid_.get() + cells_ * cells_, u,
                 [scale](double value) { return scale * value; });
}

}  // namespace benchmark
