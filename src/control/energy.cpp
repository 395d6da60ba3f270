#include "control/energy.hpp"

#include "support/log.hpp"
#include "system/parameters.hpp"

namespace ffed {

// Rounding in the energy is measured by so many perturbations, of which the largest change counts.
constexpr unsigned kNoiseProbes = 6;
// A relative change of the function with time that rounding does not explain.
constexpr double kTimeDependence = 1e-12;

bool Energy::IsKnown(const Declaration &declaration) {
  return declaration.energy || declaration.is_gradient_system || declaration.discgrad.functional;
}

double Energy::Compute(Vec y) {
  const PhaseScope phase(Phase::kEnergy);
  double energy = 0;
  if (declaration_.energy) {
    FFED_CALL(declaration_.energy.function(ts_, y, &energy, declaration_.energy.context));
  } else if (declaration_.is_gradient_system) {
    energy = potential_.Energy(y);
  } else {
    double t = 0;
    FFED_CALL(TSGetTime(ts_, &t));
    FFED_CALL(declaration_.discgrad.functional(ts_, t, y, &energy, declaration_.discgrad.context));
  }
  // A callback's value may differ between ranks, by rounding or a NaN, and all must decide alike.
  if (!declaration_.pointwise || declaration_.energy) MaxOverRanks(Comm(y), &energy, 1);
  return declaration_.energy_scale * energy;
}

double Energy::At(Vec y) {
  const Revision revision = RevisionOf(Object(y));
  const auto *known = std::find_if(memory_.begin(), memory_.end(),
                                   [&](const auto &entry) { return entry.first == revision; });
  if (OnAllRanks(Comm(y), known != memory_.end())) return known->second;
  const double energy = Compute(y);
  memory_[next_++ % memory_.size()] = {RevisionOf(Object(y)), energy};
  return energy;
}

void Energy::NoteCopy(Vec original, Vec copy) {
  for (const auto &[revision, energy] : memory_) {
    if (revision != RevisionOf(Object(original))) continue;
    memory_[next_++ % memory_.size()] = {RevisionOf(Object(copy)), energy};
    return;
  }
}

// Measured, because the terms of an energy may be far larger than their sum.
double Energy::Noise(Workspace &workspace, Vec y, double energy) {
  const Scratch perturbed(workspace);
  double noise = kEpsilon * std::abs(energy);
  for (unsigned probe = 0; probe < kNoiseProbes; ++probe) {
    FillNoise(perturbed, 18 + probe);
    FFED_CALL(VecPointwiseMult(perturbed, perturbed, y));
    FFED_CALL(VecAYPX(perturbed, kRoundingProbe, y));
    const double change = std::abs(Compute(perturbed) - energy);
    if (std::isfinite(change)) noise = std::max(noise, change);
  }
  return noise;
}

bool Energy::IsForced(System &system, const StepFrame &frame) {
  const auto [ydot, at_start, change] = Scratches<3>(system.Work());
  FFED_CALL(VecZeroEntries(ydot));
  system.Implicit(frame.t, frame.y0, ydot, at_start);
  for (const double tau : frame.tableau->rule.nodes) {
    system.Implicit(frame.t + tau * frame.h, frame.y0, ydot, change);
    FFED_CALL(VecAXPY(change, -1, at_start));
    if (Norm(change) > kTimeDependence * Norm(at_start)) return true;
  }
  return false;
}

// The structure matrix of discgrad may conserve or raise its functional by design.
bool Energy::HasLaw() const {
  return !declaration_.forcing && (declaration_.energy || declaration_.is_gradient_system);
}

bool Energy::Rises(System &system, const StepFrame &frame, Vec y1, Vec solver_error) {
  const double after = At(y1);
  if (after <= At(frame.y0)) return false;
  if (!std::isfinite(after)) return true;

  // Afresh, in case the program has changed a parameter between steps.
  const double before = Compute(frame.y0);
  double slack =
      kNoiseMargin * std::max(Noise(system.Work(), frame.y0, before), Noise(system.Work(), y1, after));
  if (solver_error) {
    const Scratch uncorrected(system.Work());
    FFED_CALL(VecWAXPY(uncorrected, 1, solver_error, y1));
    slack += kNoiseMargin * std::abs(Compute(uncorrected) - after);
  }
  return after > before + slack && (!system.MayJump() || !IsForced(system, frame));
}

}  // namespace ffed
