// The loops over all modes of one field. The arithmetic is in double, even on spectra of floats.
#pragma once

#include "support/simd.hpp"

namespace ffed {

// A mode has z = h rate. Its right-hand side, in the units of the state, is factor * gain * the spectrum,
// plus any source. Results are stored times normalisation.
struct Modes {
  Index count;
  double h;
  const double *rate;
  const double *gain = nullptr;  // null for 1
  double factor = 1;
  double normalisation = 1;
};

// Solves (I + z X + damping e e') d = b in place. The first source_count rows of b have a source.
template <typename Real>
void SolveModes(Index r, const Modes &modes, const double *damping, const double *const *sources,
                Index source_count, Real *const *spectra);

// The filters of scheme/filter.hpp. smooth enters as the defect. source and stiff may be null.
template <typename Real>
void FilterModes(Index r, const Modes &modes, const double *source, Real *smooth, Real *stiff);

// Divides by shift + rate, which is kept at half the shift or more.
void ResolveModes(const Modes &modes, double shift, double *spectrum);

// spectrum *= factor * table.
template <typename Real>
FFED_VECTORIZED void ScaleModes(Index count, double factor, const double *table, Real *spectrum) {
  for (Index k = 0; k < count; ++k) spectrum[k] = static_cast<Real>(factor * table[k] * spectrum[k]);
}

// sum += factor * table * spectrum.
void AddScaledModes(Index count, double factor, const double *table, const double *spectrum, double *sum);

// damping = weight z s(z), and force *= weight s(z).
void SetDamping(Index r, const Modes &modes, double weight, double *damping, double *force);

// The sum of the squares of a bound on how much each mode's solve magnifies its spectrum.
double SquaredGains(const Modes &modes);

}  // namespace ffed
