#include "common/portable_vector.hpp"

#include "common/program.hpp"

namespace examples {
namespace {

PetscErrorCode Exchange(Vec divided, const std::vector<double> &whole, ScatterMode mode) {
  OwnedScatter scatter;
  OwnedVec first;
  PetscCall(VecScatterCreateToZero(divided, scatter.Out(), first.Out()));
  if (!whole.empty()) PetscCall(VecPlaceArray(first, whole.data()));
  Vec from = mode == SCATTER_FORWARD ? divided : first;
  Vec to = mode == SCATTER_FORWARD ? first : divided;
  PetscCall(VecScatterBegin(scatter, from, to, INSERT_VALUES, mode));
  PetscCall(VecScatterEnd(scatter, from, to, INSERT_VALUES, mode));
  return whole.empty() ? 0 : VecResetArray(first);
}

}  // namespace

PetscErrorCode PortableVector::Create(const Space &space, Vec state) {
  const PetscInt components = space.Components();
  PetscCall(VecGetLocalSize(state, &count));
  PetscCall(VecGetSize(state, &size));
  std::vector<PetscInt> targets(count);
  for (PetscInt k = 0; k < count; ++k) {
    targets[k] = space.NodeNumber(k / components) * components + k % components;
  }
  OwnedIS order;
  PetscCall(ISCreateGeneral(PETSC_COMM_WORLD, count, targets.data(), PETSC_COPY_VALUES, order.Out()));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, count, size, values.Out()));
  return VecScatterCreate(state, nullptr, values, order, scatter.Out());
}

PetscErrorCode PortableVector::CopyFrom(Vec state) const {
  PetscCall(VecScatterBegin(scatter, state, values, INSERT_VALUES, SCATTER_FORWARD));
  return VecScatterEnd(scatter, state, values, INSERT_VALUES, SCATTER_FORWARD);
}

PetscErrorCode PortableVector::CopyTo(Vec state) const {
  PetscCall(VecScatterBegin(scatter, values, state, INSERT_VALUES, SCATTER_REVERSE));
  return VecScatterEnd(scatter, values, state, INSERT_VALUES, SCATTER_REVERSE);
}

PetscErrorCode PortableVector::Collect(std::vector<double> *whole) const {
  PetscMPIInt rank = 0;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  whole->resize(rank == 0 ? size : 0);
  return Exchange(values, *whole, SCATTER_FORWARD);
}

PetscErrorCode PortableVector::Spread(const std::vector<double> &whole) const {
  return Exchange(values, whole, SCATTER_REVERSE);
}

PetscErrorCode PortableVector::Read(const std::string &name, PetscInt64 stored, PetscViewer viewer) const {
  REQUIRE(stored == size, "%s holds %lld values, but this problem has %" PetscInt_FMT, name.c_str(),
          static_cast<long long>(stored), size);
  PetscScalar *array = nullptr;
  PetscCall(VecGetArray(values, &array));
  PetscCall(PetscViewerBinaryReadAll(viewer, array, count, PETSC_DETERMINE, PETSC_DETERMINE, PETSC_DOUBLE));
  return VecRestoreArray(values, &array);
}

PetscErrorCode OpenBinaryViewer(const std::string &path, PetscFileMode mode, PetscViewer *viewer) {
  PetscCall(PetscViewerCreate(PETSC_COMM_WORLD, viewer));
  PetscCall(PetscViewerSetType(*viewer, PETSCVIEWERBINARY));
  PetscCall(PetscViewerBinarySetSkipInfo(*viewer, PETSC_TRUE));
  PetscCall(PetscViewerFileSetMode(*viewer, mode));
  return PetscViewerFileSetName(*viewer, path.c_str());
}

}  // namespace examples
