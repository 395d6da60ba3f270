// Thermal noise, as a forcing: y' = -K grad U + sqrt(2 T K / cell volume) white noise. The state then samples
// exp(-energy / T), and conserved totals stay as they are.
//
// On each step the noise is the projection of white noise on the polynomials that the method can see. It is a
// function of the seed, the time and the cell alone, so ranks and restarts do not change it.
#pragma once

#include <deque>
#include <optional>

#include "common/grid.hpp"

namespace examples {

class ThermalNoise {
 public:
  // Reads -temperature. If that is positive, fixes the step of the TS and declares the forcing. mobility is
  // the symbol of K.
  PetscErrorCode Create(const Grid &grid, const Grid::Symbol &mobility, TS ts, Settings *settings);
  [[nodiscard]] bool Enabled() const { return temperature_ > 0; }
  // Once the TS has its options.
  PetscErrorCode Prepare(TS ts);

 private:
  static PetscErrorCode Force(TS ts, PetscReal time, Vec forcing, void *ctx);
  PetscErrorCode ReadStep(TS ts, Settings *settings);
  PetscErrorCode Draw(PetscInt64 interval);

  const Grid *grid_ = nullptr;
  PetscReal temperature_ = 0;
  PetscReal step_ = 0;
  PetscInt seed_ = 0;
  OwnedMat amplitude_;
  OwnedVec white_;
  // The Legendre coefficients of the noise on one interval.
  std::deque<OwnedVec> terms_;
  std::optional<PetscInt64> drawn_;
};

}  // namespace examples
