#include "common/space.hpp"

#include "input/bytes.hpp"

namespace examples {

std::vector<double> Space::Place(const Samples & /*samples*/, const WantedFields & /*wanted*/) const {
  throw BadFile("this problem has no field");
}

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
