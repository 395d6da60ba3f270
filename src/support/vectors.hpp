// Helpers for state vectors, and for stacks: Vecs in which each rank holds several states in a row.
#pragma once

#include <array>

#include "support/dense.hpp"
#include "support/handle.hpp"

namespace ffed {

inline Index LocalSize(Vec v) { return Fetch(VecGetLocalSize, v); }
inline Index GlobalSize(Vec v) { return Fetch(VecGetSize, v); }
// The global index of this rank's first entry.
inline PetscInt FirstRow(Vec v) { return Fetch(VecGetOwnershipRange, v).first; }
double Sum(const double *entries, Index count);
double SumOfSquares(const double *entries, Index count);
double Norm(Vec v, NormType type = NORM_2);
// The largest entry of y in size, or 1 if that is zero.
double TypicalSize(Vec y);
// The largest size of an entry in each of several interleaved fields.
std::vector<double> FieldSizes(Vec v, Index fields);
// The sum of each of them over all ranks, or of its squares.
std::vector<double> FieldSums(MPI_Comm comm, const double *entries, Index count, Index fields,
                              bool squares = false);
double Dot(Vec u, Vec v);
OwnedVec Duplicate(Vec model);
// VecCopy(), between vectors of any two kinds.
void CopyEntries(Vec from, Vec to);
// The most states that PETSc's indices can number in one Vec. MakeStack() refuses more.
Index MostStacked(Vec state);
OwnedVec MakeStack(Vec state, Index count);
// The vector, made like model on first use, and again if the size of that changes.
Vec Lazily(OwnedVec &vector, Vec model);
// Uniform in [-1, 1], and the same on any number of ranks.
void FillNoise(Vec v, unsigned seed);

void SumOverRanks(MPI_Comm comm, double *values, Index count);
void MaxOverRanks(MPI_Comm comm, double *values, Index count);
[[nodiscard]] double SumOverRanks(MPI_Comm comm, double value);
[[nodiscard]] double MaxOverRanks(MPI_Comm comm, double value);
inline bool OnAllRanks(MPI_Comm comm, bool condition) { return SumOverRanks(comm, condition ? 0 : 1) == 0; }
int RankCount(MPI_Comm comm);

// Vectors like one model, each made on first use.
class VectorPool {
 public:
  explicit VectorPool(Vec model) : model_(OwnedVec::Share(model)) {}
  Vec operator[](Index i);

 private:
  OwnedVec model_;
  std::vector<OwnedVec> vectors_;
};

// The local arrays of several states, borrowed from their Vecs until the end of the scope.
template <typename Scalar>
class Arrays : NonCopyable {
 public:
  static constexpr Index kCapacity = 160;

  Arrays() = default;
  explicit Arrays(Vec v, Index count = 1) { Add(v, count); }
  ~Arrays() {
    for (Index i = 0; i < borrowed_; ++i) {
      if constexpr (std::is_const_v<Scalar>) {
        (void)VecRestoreArrayRead(loans_[i].vector, &loans_[i].array);
      } else {
        (void)VecRestoreArray(loans_[i].vector, &loans_[i].array);
      }
    }
  }

  // Appends a state, or the count states of a stack.
  Arrays &Add(Vec v, Index count = 1) {
    Loan &loan = loans_.at(borrowed_);
    loan.vector = v;
    if constexpr (std::is_const_v<Scalar>) {
      FFED_CALL(VecGetArrayRead(v, &loan.array));
    } else {
      FFED_CALL(VecGetArray(v, &loan.array));
    }
    ++borrowed_;
    length_ = LocalSize(v) / count;
    for (Index i = 0; i < count; ++i) arrays_.at(count_++) = loan.array + i * length_;
    return *this;
  }
  template <typename Pool, typename = decltype(Vec(std::declval<Pool &>()[0]))>
  Arrays &Add(Pool &pool, Index count, Index first = 0) {
    for (Index i = 0; i < count; ++i) Add(pool[first + i]);
    return *this;
  }

  Scalar *operator[](Index i) const { return arrays_[i]; }
  Scalar *const *Data() const { return arrays_.data(); }
  Index Length() const { return length_; }
  Index Count() const { return count_; }

 private:
  struct Loan {
    Vec vector;
    Scalar *array;
  };
  std::array<Loan, kCapacity> loans_;
  std::array<Scalar *, kCapacity> arrays_;
  Index borrowed_ = 0;
  Index count_ = 0;
  Index length_ = 0;
};

using Inputs = Arrays<const double>;
using Outputs = Arrays<double>;

// The inner products of each state from the given one on with every state up to itself, and their mirror
// images. Each entry of a state is multiplied by its weight.
Matrix InnerProducts(const Inputs &states, Index first, Vec weights);

enum class Mode { kSet, kAdd };

// out[i] = sum over j of coefficients(i, j) in[j], in one pass over memory. No output may be an input.
void Combine(const Matrix &coefficients, const double *const *in, double *const *out, Index length,
             Mode mode = Mode::kSet);

inline void Combine(const Matrix &coefficients, const Inputs &in, const Outputs &out,
                    Mode mode = Mode::kSet) {
  Combine(coefficients, in.Data(), out.Data(), out.Length(), mode);
}

// The same for square coefficients, with the inputs as outputs.
void CombineInPlace(const Matrix &coefficients, const Outputs &states);

}  // namespace ffed
