#include "common/thermal_noise.hpp"

#include <algorithm>
#include <cmath>

#include "common/hash.hpp"
#include "common/program.hpp"
#include "common/text.hpp"

namespace examples {
namespace {

// Of a step: times this near differ only by the rounding of many steps.
constexpr PetscReal kSameInstant = 1e-4;

// By Box and Muller's method.
PetscReal Gaussian(std::uint64_t stream, std::uint64_t counter) {
  const PetscReal radius = std::sqrt(-2 * std::log1p(-UnitFraction(Hash(stream, 2 * counter))));
  return radius * std::cos(2 * PETSC_PI * UnitFraction(Hash(stream, 2 * counter + 1)));
}

}  // namespace

PetscErrorCode ThermalNoise::Create(const Grid &grid, const Grid::Symbol &mobility, TS ts,
                                    Settings *settings) {
  PetscCall(ReadSetting("-temperature", "of thermal noise, in units of energy; it fixes the step",
                        Range::kNonNegative, &temperature_, settings));
  if (!Enabled()) return 0;
  grid_ = &grid;
  PetscCall(ReadOption("-seed", "of the thermal noise too", Range::kNonNegative, &seed_));
  (*settings)["-seed"] = std::to_string(seed_);
  PetscCall(ReadStep(ts, settings));
  const PetscReal strength = 2 * temperature_ / (grid.CellVolume() * step_);
  PetscCall(grid.CreateOperator(
      [&](PetscInt field, PetscReal k_squared) { return std::sqrt(strength * mobility(field, k_squared)); },
      amplitude_.Out()));
  PetscCall(MatCreateVecs(amplitude_, white_.Out(), nullptr));
  return TSFFEDSetForcing(ts, Force, this);
}

PetscErrorCode ThermalNoise::ReadStep(TS ts, Settings *settings) {
  TSAdapt adapt = nullptr;
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSGetTimeStep(ts, &step_));
  for (const char *name : {"-ts_dt", "-ts_time_step"})
    PetscCall(ReadOption(name, "the fixed step", Range::kPositive, &step_));
  (*settings)["-ts_dt"] = FormatNumber(step_);
  return 0;
}

// Other types sample a step at a few points, and would misweigh anything but its mean.
PetscErrorCode ThermalNoise::Prepare(TS ts) {
  if (!Enabled()) return 0;
  TSAdapt adapt = nullptr;
  PetscBool is_fixed = PETSC_FALSE;
  PetscBool is_ffed = PETSC_FALSE;
  PetscReal end = 0;
  PetscInt terms = 1;
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(adapt), TSADAPTNONE, &is_fixed));
  REQUIRE(is_fixed, "-temperature needs fixed steps, so -ts_adapt_type must be none");
  PetscCall(TSGetMaxTime(ts, &end));
  REQUIRE(std::abs(std::remainder(end, step_)) <= kSameInstant * step_,
          "-temperature needs -ts_max_time %g to be a whole number of steps of %g", end, step_);
  PetscCall(TSSetTimeStep(ts, step_));
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(ts), TSFFED, &is_ffed));
  if (is_ffed) PetscCall(TSFFEDGetStages(ts, &terms));
  for (PetscInt k = 0; k < terms; ++k) PetscCall(VecDuplicate(white_, terms_.emplace_back().Out()));
  return 0;
}

PetscErrorCode ThermalNoise::Draw(PetscInt64 interval) {
  if (drawn_ == interval) return 0;
  drawn_ = interval;
  const PetscInt fields = grid_->Components();
  for (size_t term = 0; term < terms_.size(); ++term) {
    // The complement keeps these streams apart from that of -initial noise.
    const std::uint64_t stream = Hash(Hash(~static_cast<std::uint64_t>(seed_), interval), term);
    for (PetscInt field = 0; field < fields; ++field) {
      PetscCall(grid_->FillNodes(
          [&](PetscInt node) { return Gaussian(stream, grid_->NodeNumber(node) * fields + field); }, white_,
          field));
    }
    PetscCall(MatMult(amplitude_, white_, terms_[term]));
  }
  return 0;
}

PetscErrorCode ThermalNoise::Force(TS ts, PetscReal time, Vec forcing, void *ctx) {
  auto &self = *static_cast<ThermalNoise *>(ctx);
  PetscReal now = 0;
  PetscCall(TSGetTime(ts, &now));
  // A time on the edge of two intervals belongs to the one that the step in hand covers.
  const PetscReal position = time / self.step_;
  const bool is_end = time - now > self.step_ * kSameInstant;
  const PetscReal interval = std::floor(position + (is_end ? -kSameInstant : kSameInstant));
  PetscCall(self.Draw(static_cast<PetscInt64>(interval)));
  PetscCall(VecZeroEntries(forcing));
  const PetscReal x = std::clamp(2 * (position - interval) - 1, -1.0, 1.0);
  for (unsigned degree = 0; degree < self.terms_.size(); ++degree)
    PetscCall(VecAXPY(forcing, std::sqrt(2.0 * degree + 1) * std::legendre(degree, x), self.terms_[degree]));
  return 0;
}

}  // namespace examples
