#include "system/host/host_system.hpp"

#include <petsc/private/snesimpl.h>

namespace ffed {

bool HasImplicitFunction(TS ts) {
  PetscErrorCode (*function)(TS, PetscReal, Vec, Vec, Vec, void *) = nullptr;
  FFED_CALL(DMTSGetIFunction(DmOf(ts), &function, nullptr));
  return function != nullptr;
}

HostSystem::HostSystem(TS ts, Vec model) : System(ts, model), explicit_form_(!HasImplicitFunction(ts)) {}

void HostSystem::Implicit(double t, Vec y, Vec ydot, Vec f) {
  SNES snes = SnesOf(ts_);
  const Override<PetscBool> domain_error(snes->FFED_SNES_DOMAIN_ERROR, PETSC_FALSE);
  const auto prepared = PrepareCallback(t, y);
  if (ydot) {
    FFED_CALL(TSComputeIFunction(ts_, t, y, ydot, f, PETSC_FALSE));
  } else {
    FFED_CALL(TSComputeRHSFunction(ts_, t, y, f));
  }
  // The flag may be set on one rank only. The next norm carries the NaN to the others.
  const Outputs entries(f);
  if (snes->FFED_SNES_DOMAIN_ERROR) std::fill_n(entries[0], entries.Length(), kNaN);
}

Matrix HostSystem::OnStoredValues(const StepFrame &frame, const Matrix &weights) const {
  const Tableau &tableau = *frame.tableau;
  if (!explicit_form_) return (frame.h * weights).Beside(Matrix(weights.Rows(), tableau.r));
  return (-frame.h * weights).Beside(weights * tableau.values.Block(0, 0, tableau.q, tableau.r));
}

// Stage k is formed in slot k + 1 and its value lands in slot k, which stage k - 1 has just left.
void HostSystem::Residual(const StepFrame &frame, Vec d, Vec force, Vec residual) {
  const Tableau &tableau = *frame.tableau;
  if (explicit_form_) {
    Combine(tableau.stages, Inputs(frame.y0).Add(d, tableau.r), Outputs().Add(stages_, tableau.q, 1));
  }
  for (Index k = 0; k < tableau.q; ++k) {
    if (explicit_form_) {
      Implicit(frame.t + tableau.rule.nodes[k] * frame.h, stages_[k + 1], nullptr, stages_[k]);
    } else {
      EvaluateStage(frame, d, tableau.rule.nodes[k], stages_[k]);
    }
  }
  Matrix coefficients = OnStoredValues(frame, tableau.projection.Top(tableau.r));
  Inputs inputs;
  inputs.Add(stages_, tableau.q).Add(d, tableau.r);
  if (force) {
    coefficients = coefficients.Beside(frame.h * tableau.direction.Transposed());
    inputs.Add(force);
  }
  Combine(coefficients, inputs, Outputs(residual, tableau.r));
}

void HostSystem::AddNodeValues(const StepFrame &frame, Vec d, const Matrix &weights, Vec sum) {
  Combine(OnStoredValues(frame, weights), Inputs().Add(stages_, frame.tableau->q).Add(d, frame.tableau->r),
          Outputs(sum), Mode::kAdd);
}

}  // namespace ffed
