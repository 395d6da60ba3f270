#include "support/vectors.hpp"

#include <cstdint>

namespace ffed {
namespace {

// Adds kTerms inputs at a time, so that the output is loaded and stored that much less often.
template <int kTerms, bool kKeep>
void AddTerms(const double *factors, const double *const *in, double *__restrict out, Index length) {
#pragma omp simd
  for (Index k = 0; k < length; ++k) {
    double sum = kKeep ? out[k] : 0.0;
    for (int j = 0; j < kTerms; ++j) sum += factors[j] * in[j][k];
    out[k] = sum;
  }
}

template <bool kKeep>
void AddUpToFour(int terms, const double *factors, const double *const *in, double *out, Index length) {
  switch (terms) {
    case 0:
      return AddTerms<0, kKeep>(factors, in, out, length);
    case 1:
      return AddTerms<1, kKeep>(factors, in, out, length);
    case 2:
      return AddTerms<2, kKeep>(factors, in, out, length);
    case 3:
      return AddTerms<3, kKeep>(factors, in, out, length);
    default:
      return AddTerms<4, kKeep>(factors, in, out, length);
  }
}

// The finaliser of SplitMix64, on a counter. PetscRandom would depend on the ranks.
FFED_VECTORIZED void Hash(std::uint64_t first, double *values, Index count) {
  for (Index i = 0; i < count; ++i) {
    std::uint64_t bits = (first + static_cast<std::uint64_t>(i)) * 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    values[i] = static_cast<double>(static_cast<std::int64_t>(bits >> 11U)) * 0x1p-52 - 1;
  }
}

FFED_VECTORIZED double LargestSize(const double *entries, Index count) {
  double largest = 0;
  double poison = 0;
#pragma omp simd reduction(max : largest) reduction(+ : poison)
  for (Index i = 0; i < count; ++i) {
    const double size = std::abs(entries[i]);
    largest = size > largest ? size : largest;
    poison += 0 * size;
  }
  return largest + poison;
}

}  // namespace

FFED_VECTORIZED double SumOfSquares(const double *entries, Index count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
  for (Index i = 0; i < count; ++i) sum += entries[i] * entries[i];
  return sum;
}

FFED_VECTORIZED void Combine(const Matrix &coefficients, const double *const *in, double *const *out,
                             Index length, Mode mode) {
  for (Index start = 0; start < length; start += kTile) {
    const Index size = std::min(kTile, length - start);
    for (Index i = 0; i < coefficients.Rows(); ++i) {
      bool keep = mode == Mode::kAdd;
      for (Index j = 0; j < coefficients.Columns(); keep = true) {
        std::array<double, 4> factors{};
        std::array<const double *, 4> sources{};
        int terms = 0;
        for (; j < coefficients.Columns() && terms < 4; ++j) {
          if (coefficients(i, j) == 0) continue;
          factors[terms] = coefficients(i, j);
          sources[terms++] = in[j] + start;
        }
        if (!keep) {
          AddUpToFour<false>(terms, factors.data(), sources.data(), out[i] + start, size);
        } else if (terms > 0) {
          AddUpToFour<true>(terms, factors.data(), sources.data(), out[i] + start, size);
        }
      }
    }
  }
}

Index LocalSize(Vec v) {
  PetscInt size = 0;
  FFED_CALL(VecGetLocalSize(v, &size));
  return size;
}

Index GlobalSize(Vec v) {
  PetscInt size = 0;
  FFED_CALL(VecGetSize(v, &size));
  return size;
}

// Not VecNorm(), whose cache makes ranks disagree on whether to communicate once a program has written
// to a vector on some of them only, and whose maximum may drop a NaN on some ranks.
double Norm(Vec v, NormType type) {
  const Inputs entries(v);
  double norm = type == NORM_INFINITY ? LargestSize(entries[0], entries.Length())
                                      : SumOfSquares(entries[0], entries.Length());
  (type == NORM_INFINITY ? MaxOverRanks : SumOverRanks)(Comm(v), &norm, 1);
  return type == NORM_INFINITY ? norm : std::sqrt(norm);
}

double Dot(Vec u, Vec v) {
  double dot = 0;
  FFED_CALL(VecDot(u, v, &dot));
  return dot;
}

OwnedVec Duplicate(Vec model) {
  OwnedVec copy;
  FFED_CALL(VecDuplicate(model, copy.Out()));
  return copy;
}

OwnedVec MakeStack(Vec state, Index count) {
  OwnedVec stack;
  FFED_CALL(VecCreate(Comm(state), stack.Out()));
  FFED_CALL(VecSetSizes(stack, static_cast<PetscInt>(count * LocalSize(state)), PETSC_DETERMINE));
  FFED_CALL(VecSetType(stack, VECSTANDARD));
  return stack;
}

Vec Lazily(OwnedVec &vector, Vec model) {
  if (!vector) vector = Duplicate(model);
  return vector;
}

void FillNoise(Vec v, unsigned seed) {
  PetscInt first = 0;
  FFED_CALL(VecGetOwnershipRange(v, &first, nullptr));
  const Outputs entries(v);
  Hash(static_cast<std::uint64_t>(first) + (std::uint64_t{seed} << 40U) + 1, entries[0], entries.Length());
}

void SumOverRanks(MPI_Comm comm, double *values, Index count) {
  FFED_MPI(MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_SUM, comm));
}

void MaxOverRanks(MPI_Comm comm, double *values, Index count) {
  std::replace_if(
      values, values + count, [](double value) { return std::isnan(value); }, kInfinity);
  FFED_MPI(MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_MAX, comm));
}

bool OnAllRanks(MPI_Comm comm, bool condition) {
  double failures = condition ? 0 : 1;
  SumOverRanks(comm, &failures, 1);
  return failures == 0;
}

int RankCount(MPI_Comm comm) {
  int size = 0;
  FFED_MPI(MPI_Comm_size(comm, &size));
  return size;
}

Vec VectorPool::operator[](Index i) {
  if (i >= static_cast<Index>(vectors_.size())) vectors_.resize(i + 1);
  return Lazily(vectors_[i], model_);
}

}  // namespace ffed
