#include "element_host/weak_form.hpp"

#include <petscds.h>

#include "common/problem.hpp"

namespace benchmark {
namespace {

constexpr PetscInt kPlane = 2;
// Three Gauss points an axis, which is exact for a quartic well.
constexpr PetscInt kQuadratureOrder = 2;

// The fields at a quadrature point.
struct Sample {
  const PetscScalar *value;
  const PetscScalar *rate;
  const PetscScalar *gradient;
  PetscReal shift;
};
using Term = void (*)(const Sample &at, PetscScalar *out);

// These two give a term PETSc's long signatures.
template <Term kTerm>
void InResidual(PetscInt, PetscInt, PetscInt, const PetscInt *, const PetscInt *, const PetscScalar *u,
                const PetscScalar *u_t, const PetscScalar *u_x, const PetscInt *, const PetscInt *,
                const PetscScalar *, const PetscScalar *, const PetscScalar *, PetscReal, const PetscReal *,
                PetscInt, const PetscScalar *, PetscScalar *out) {
  kTerm({u, u_t, u_x, 0}, out);
}

template <Term kTerm>
void InJacobian(PetscInt, PetscInt, PetscInt, const PetscInt *, const PetscInt *, const PetscScalar *u,
                const PetscScalar *u_t, const PetscScalar *u_x, const PetscInt *, const PetscInt *,
                const PetscScalar *, const PetscScalar *, const PetscScalar *, PetscReal, PetscReal shift,
                const PetscReal *, PetscInt, const PetscScalar *, PetscScalar *out) {
  kTerm({u, u_t, u_x, shift}, out);
}

void Rate(const Sample &at, PetscScalar *out) { out[0] = at.rate[0]; }
void Flux(const Sample &at, PetscScalar *out) {
  for (PetscInt axis = 0; axis < kPlane; ++axis) out[axis] = kSpinodalMobility * at.gradient[kPlane + axis];
}
void Potential(const Sample &at, PetscScalar *out) {
  out[0] = at.value[1] - kSpinodalWell.Slope(at.value[0]);
}
void Tension(const Sample &at, PetscScalar *out) {
  for (PetscInt axis = 0; axis < kPlane; ++axis) out[axis] = -kSpinodalKappa * at.gradient[axis];
}
void Density(const Sample &at, PetscScalar *out) {
  const double steepness = at.gradient[0] * at.gradient[0] + at.gradient[1] * at.gradient[1];
  out[0] = kSpinodalWell.Value(at.value[0]) + kSpinodalKappa / 2 * steepness;
}

void RateByC(const Sample &at, PetscScalar *out) { out[0] = at.shift; }
void FluxByMu(const Sample & /*at*/, PetscScalar *out) { out[0] = out[3] = kSpinodalMobility; }
void PotentialByC(const Sample &at, PetscScalar *out) { out[0] = -kSpinodalWell.Curvature(at.value[0]); }
void TensionByC(const Sample & /*at*/, PetscScalar *out) { out[0] = out[3] = -kSpinodalKappa; }
void PotentialByMu(const Sample & /*at*/, PetscScalar *out) { out[0] = 1; }

}  // namespace

PetscErrorCode Discretise(DM mesh) {
  PetscDS terms = nullptr;

  PetscFunctionBeginUser;
  for (PetscInt field = 0; field < 2; ++field) {
    PetscFE element = nullptr;
    PetscCall(PetscFECreateLagrange(PETSC_COMM_SELF, kPlane, 1, PETSC_FALSE, 1, kQuadratureOrder, &element));
    PetscCall(DMSetField(mesh, field, nullptr, reinterpret_cast<PetscObject>(element)));
    PetscCall(PetscFEDestroy(&element));
  }
  PetscCall(DMCreateDS(mesh));
  PetscCall(DMGetDS(mesh, &terms));
  PetscCall(PetscDSSetResidual(terms, 0, InResidual<Rate>, InResidual<Flux>));
  PetscCall(PetscDSSetResidual(terms, 1, InResidual<Potential>, InResidual<Tension>));
  PetscCall(PetscDSSetJacobian(terms, 0, 0, InJacobian<RateByC>, nullptr, nullptr, nullptr));
  PetscCall(PetscDSSetJacobian(terms, 0, 1, nullptr, nullptr, nullptr, InJacobian<FluxByMu>));
  PetscCall(
      PetscDSSetJacobian(terms, 1, 0, InJacobian<PotentialByC>, nullptr, nullptr, InJacobian<TensionByC>));
  PetscCall(PetscDSSetJacobian(terms, 1, 1, InJacobian<PotentialByMu>, nullptr, nullptr, nullptr));
  PetscCall(PetscDSSetObjective(terms, 0, InResidual<Density>));
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
