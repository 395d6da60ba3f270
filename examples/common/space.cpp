#include "common/space.hpp"

namespace examples {

PetscErrorCode Space::FillNodes(const std::function<PetscReal(PetscInt)> &value, Vec state,
                                PetscInt component) const {
  const PetscInt components = Components();
  PetscInt count = 0;
  PetscScalar *u = nullptr;
  PetscCall(VecGetLocalSize(state, &count));
  PetscCall(VecGetArray(state, &u));
  for (PetscInt node = 0; node < count / components; ++node) u[node * components + component] = value(node);
  return VecRestoreArray(state, &u);
}

PetscErrorCode Space::Fill(const Formula &formula, Vec state, PetscInt component) const {
  return FillNodes([&](PetscInt node) { return formula(NodePosition(node)); }, state, component);
}

}  // namespace examples
