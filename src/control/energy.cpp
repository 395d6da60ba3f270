#include "control/energy.hpp"

#include "support/log.hpp"

namespace ffed {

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
double Energy::Noise(Vec y, double energy) {
  double noise = kEpsilon * std::abs(energy);
  for (unsigned probe = 0; probe < 6; ++probe) {
    FillNoise(work_[0], 18 + probe);
    FFED_CALL(VecPointwiseMult(work_[0], work_[0], y));
    FFED_CALL(VecAYPX(work_[0], 4 * kEpsilon, y));
    const double change = std::abs(Compute(work_[0]) - energy);
    if (std::isfinite(change)) noise = std::max(noise, change);
  }
  return noise;
}

bool Energy::IsForced(System &system, const StepFrame &frame) {
  FFED_CALL(VecZeroEntries(work_[0]));
  system.Implicit(frame.t, frame.y0, work_[0], work_[1]);
  for (const double tau : frame.tableau->rule.nodes) {
    system.Implicit(frame.t + tau * frame.h, frame.y0, work_[0], work_[2]);
    FFED_CALL(VecAXPY(work_[2], -1, work_[1]));
    if (Norm(work_[2]) > 1e-12 * Norm(work_[1])) return true;
  }
  return false;
}

bool Energy::Rises(System &system, const StepFrame &frame, Vec y1, Vec solver_error) {
  // The structure matrix of discgrad may conserve or raise its functional by design.
  if (declaration_.forcing || !(declaration_.energy || declaration_.is_gradient_system)) return false;
  const double after = At(y1);
  if (after <= At(frame.y0)) return false;
  if (!std::isfinite(after)) return true;

  // Afresh, in case the program has changed a parameter between steps.
  const double before = Compute(frame.y0);
  double slack = 8 * std::max(Noise(frame.y0, before), Noise(y1, after));
  if (solver_error) {
    FFED_CALL(VecWAXPY(work_[0], 1, solver_error, y1));
    slack += 4 * std::abs(Compute(work_[0]) - after);
  }
  return after > before + slack && (declaration_.is_gradient_system || !IsForced(system, frame));
}

}  // namespace ffed
