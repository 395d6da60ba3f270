// The transforms want slabs of whole layers: planes of a 3D grid, and otherwise rows, so that a 1D grid is
// a single layer. A DMDA may be split any way.
#pragma once

#include "linear/transform/fftw/all_to_all.hpp"
#include "support/vectors.hpp"

namespace ffed {

class Slabs {
 public:
  explicit Slabs(DM da);

  Index Points(int axis) const { return sizes_[axis]; }
  Index Fields() const { return fields_; }
  // Each rank's layers.
  const std::vector<IndexSpan> &Layers() const { return layers_; }
  // Whether the DMDA's own parts are the slabs. If so, nothing below is needed.
  bool AreOwned() const { return are_owned_; }

  // This rank's slab of one field, which is dense. It is valid until the next call.
  const double *Gather(const double *field);
  // Where to put the slab that Return() sends.
  double *Storage();
  // field = the slab + addend, which may be null or field.
  void Return(const double *addend, double *field);

 private:
  // x, the rows within a layer, and the layers.
  using Box = std::array<IndexSpan, 3>;

  void PlanMessages(const std::vector<Box> &owned);
  template <typename Kept, typename Moved>
  void ForEachSegment(Kept kept, Moved moved);
  std::array<IndexSpan, 2> SentPoints() const { return {{{0, kept_.first}, {kept_.end, owned_points_}}}; }

  MPI_Comm comm_;
  int rank_ = 0;
  std::array<PetscInt, 3> sizes_{};
  PetscInt fields_ = 0;
  Index rows_in_layer_ = 1;
  bool are_owned_ = false;
  std::vector<IndexSpan> layers_;
  Index owned_points_ = 0;
  IndexSpan kept_;           // the owned points that lie in this rank's own slab, and so skip the messages
  std::vector<Box> pieces_;  // of this rank's slab, by owner
  MessageBlocks owned_blocks_;
  MessageBlocks piece_blocks_;
  Buffer<double> dense_;  // the slab, or the DMDA's part of one field
  Buffer<double> staged_;
};

}  // namespace ffed
