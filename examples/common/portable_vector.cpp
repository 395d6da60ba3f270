#include "common/portable_vector.hpp"

#include <algorithm>

#include "common/byte_stream.hpp"
#include "common/program.hpp"

namespace examples {
namespace {

// 8 MB, so that rank 0 needs no room for the whole state.
constexpr PetscInt kLongestPiece = 1 << 20;
constexpr int kPieceTag = 0;

// Rank 0 visits each piece after it has come from its owner if the mode is forward, and otherwise before it
// goes there.
PetscErrorCode VisitPieces(Vec divided, ScatterMode mode, const PortableVector::Visit &visit) {
  const PetscInt *ranges = nullptr;
  PetscScalar *own = nullptr;
  PetscCall(VecGetOwnershipRanges(divided, &ranges));
  PetscCall(VecGetArray(divided, &own));
  const PetscMPIInt rank = PetscGlobalRank;
  const bool gathers = mode == SCATTER_FORWARD;
  std::vector<double> foreign;
  for (PetscMPIInt owner = 0; owner < PetscGlobalSize; ++owner) {
    if (rank != 0 && rank != owner) continue;
    for (PetscInt first = ranges[owner], length = 0; first < ranges[owner + 1]; first += length) {
      length = std::min(kLongestPiece, ranges[owner + 1] - first);
      if (rank != owner) foreign.resize(length);
      double *piece = rank == owner ? own + (first - ranges[owner]) : foreign.data();
      const auto count = static_cast<int>(length);
      const PetscMPIInt partner = rank == 0 ? owner : 0;
      if (rank == 0 && !gathers) visit(first, piece, length);
      if (owner != 0 && gathers == (rank == 0)) {
        PetscCallMPI(
            MPI_Recv(piece, count, MPI_DOUBLE, partner, kPieceTag, PETSC_COMM_WORLD, MPI_STATUS_IGNORE));
      } else if (owner != 0) {
        PetscCallMPI(MPI_Send(piece, count, MPI_DOUBLE, partner, kPieceTag, PETSC_COMM_WORLD));
      }
      if (rank == 0 && gathers) visit(first, piece, length);
    }
  }
  return VecRestoreArray(divided, &own);
}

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

PetscErrorCode PortableVector::Stream(const Visit &visit) const {
  return VisitPieces(values, SCATTER_FORWARD, visit);
}

PetscErrorCode PortableVector::Read(const std::string &name, const std::string &path, size_t offset,
                                    PetscInt64 stored) const {
  REQUIRE(stored == size, "%s holds %lld values, but this problem has %" PetscInt_FMT, name.c_str(),
          static_cast<long long>(stored), size);
  ByteStream file;
  bool is_whole =
      PetscGlobalRank == 0 && file.Open(path, ByteStream::Mode::kRead) && file.Read(offset).size() == offset;
  PetscCall(VisitPieces(values, SCATTER_REVERSE, [&](PetscInt /*first*/, double *piece, size_t length) {
    is_whole = is_whole && file.ReadWords(piece, length);
  }));
  return OnFirstRank([&] { return is_whole ? "" : name + " cannot be read to its end"; });
}

}  // namespace examples
