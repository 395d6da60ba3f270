// The loops over all modes of the FFT path. Each mode has z = h * mobility * (quadratic + shift).
#pragma once

#include "support/simd.hpp"

namespace ffed {

struct Modes {
  Index count;
  double h;
  double shift;
  double normalisation;
  const double *quadratic;
  const double *mobility;
  double unit = 1;  // of the gradient's spectra
};

// Solves the linear collocation system of each mode. spectra holds the projected gradient, and then d.
// start is the spectrum of A y0, and forcing may be null.
void SolveModes(Index r, const Modes &modes, const double *damping, const double *start,
                const double *const *forcing, double *const *spectra);
void SolveModes(Index r, const Modes &modes, const double *damping, const double *start,
                const double *const *forcing, float *const *spectra);

// The sum of the squares of a bound on how much each mode magnifies an error in the gradient.
double SquaredGains(const Modes &modes);

// Sets z and s(z) for the tile of modes from first on, and gives its size.
Index DampingTile(Index r, const Modes &modes, Index first, double *z, double *s);
// damping = weight z s(z).
void SetDamping(Index r, const Modes &modes, double weight, double *damping);

// The filters of error_estimate.hpp. smooth enters as the defect; stiff may be null.
void FilterModes(Index r, const Modes &modes, double *smooth, double *stiff);

}  // namespace ffed
