// A single-precision copy of a sparse matrix W, laid out to sum Chebyshev series in W on several
// vectors at once: one pass over the matrix and one halo exchange a term, and no reductions.
//
// Rows are taken 16 at a time. Each such chunk stores one SIMD vector for every distinct value of
// column - row, so a product needs no gather. That suits matrices from grids, and no others.
#pragma once

#include <cstdint>

#include "support/vectors.hpp"

namespace ffed {

// The sum over k of terms[k] T_k(x), where x maps [lower, upper] to [-1, 1]. Each term is a matrix
// that mixes the input vectors into the outputs.
struct ChebyshevSeries {
  double lower = 0;
  double upper = 0;
  std::vector<Matrix> terms;
};

class StencilMatrix {
 public:
  explicit StencilMatrix(Vec model) : comm_(Comm(model)), rows_(LocalSize(model)) {}

  // W = diag(divisor)^-1 matrix - shift I; divisor may be null. False if the pattern does not suit.
  bool Update(Mat matrix, Vec divisor, double shift);

  // Gershgorin's bound on the size of the eigenvalues.
  double Radius() const { return radius_; }

  // out = series(h W) in, from the first count terms, at least two. Gives the size of the last Chebyshev
  // vectors relative to the input, which is above 1 only where eigenvalues lie outside the interval,
  // and NaN if the input is not finite.
  double Apply(const ChebyshevSeries &series, Index count, double h, const double *const *in,
               double *const *out);

 private:
  bool Analyse(Mat matrix);
  Index Position(PetscInt column) const;
  void ShareEqualSlots();
  PetscSF Halo(Index vectors);

  MPI_Comm comm_;
  Index rows_;
  PetscInt first_row_ = 0;
  Index padded_rows_ = 0;
  Index stride_ = 0;  // between vectors; the same on all ranks
  Revision pattern_{};
  bool suitable_ = false;
  double radius_ = 0;
  std::vector<PetscInt> ghosts_;
  std::vector<PetscSFNode> ghost_owners_;
  std::vector<std::int32_t> chunk_starts_;
  std::vector<std::int32_t> positions_;    // of each slot's first entry in a vector
  std::vector<std::uint8_t> entry_slots_;  // within its chunk, for each entry of a row and then its diagonal
  std::vector<std::int32_t> value_indices_;
  double unit_ = 0;
  Buffer<float> values_;  // W / unit_
  std::array<Buffer<float>, 3> work_;
  std::vector<OwnedSF> halos_;
};

}  // namespace ffed
