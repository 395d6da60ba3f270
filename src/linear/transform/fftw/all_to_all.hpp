// The pieces of a field or a spectrum that ranks have and exchange.
#pragma once

#include <limits>

#include "support/error.hpp"
#include "support/simd.hpp"

namespace ffed {

// The indices from first up to, but without, end.
struct IndexSpan {
  Index first = 0;
  Index end = 0;

  Index Size() const { return end - first; }
};

// A rank's share of count things. Rank 0 has some, if any does.
inline IndexSpan EvenShare(Index count, Index rank, Index ranks) {
  return {(count * rank + ranks - 1) / ranks, (count * (rank + 1) + ranks - 1) / ranks};
}

// Where in an array the message to or from each rank lies.
struct MessageBlocks {
  void Append(Index offset, Index count) {
    FFED_REQUIRE(offset + count <= std::numeric_limits<int>::max(), PETSC_COMM_SELF, PETSC_ERR_SUP,
                 "A rank's part of the grid is too large for MPI's counts; use more ranks or -ts_ffed_fft 0");
    offsets.push_back(static_cast<int>(offset));
    counts.push_back(static_cast<int>(count));
  }
  Index End() const { return offsets.empty() ? 0 : offsets.back() + counts.back(); }

  std::vector<int> offsets;
  std::vector<int> counts;
};

template <typename Real>
void AllToAll(MPI_Comm comm, const Real *from, const MessageBlocks &sent, Real *to,
              const MessageBlocks &received) {
  MPI_Datatype type = std::is_same_v<Real, float> ? MPI_FLOAT : MPI_DOUBLE;
  FFED_MPI(MPI_Alltoallv(from, sent.counts.data(), sent.offsets.data(), type, to, received.counts.data(),
                         received.offsets.data(), type, comm));
}

}  // namespace ffed
