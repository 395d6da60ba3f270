// How the unknowns of a problem are spread over the ranks: by a DMDA, or evenly for ODEs.
#pragma once

#include <petscdm.h>

#include "battery/host/petsc.hpp"
#include "battery/problems/problem.hpp"

namespace battery {

// The problems are small, so each rank reads the whole state, and computes only its own rows.
class Layout {
 public:
  Layout(MPI_Comm comm, const Problem &problem);

  // Null for ODEs.
  DM Dm() const { return dm_; }
  void CreateVector(Vec *vector) const { Check(VecDuplicate(model_, vector)); }
  void CreateJacobian(Mat *matrix) const;
  void CreateMatrix(PetscInt entries_per_row, Mat *matrix) const;

  // For each row of this rank, its index in a State.
  const std::vector<int> &OwnUnknowns() const { return own_unknowns_; }
  PetscInt RowOf(int unknown) const { return rows_[unknown]; }

  // Collective. The result lasts until the next call.
  const State &Gather(Vec vector);
  void Distribute(const State &state, Vec vector) const;

 private:
  MPI_Comm comm_;
  Owned<DM, DMDestroy> dm_;
  OwnedVec model_;
  std::vector<PetscInt> rows_;
  std::vector<int> own_unknowns_;
  State whole_;
  OwnedVec whole_vector_;
  Owned<VecScatter, VecScatterDestroy> to_whole_;
};

}  // namespace battery
