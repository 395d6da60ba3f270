#include "support/vectors.hpp"

#include <cstdint>
#include <numeric>

namespace ffed {
namespace {

constexpr Index kGroup = 4;
using Doubles = double __attribute__((vector_size(kPackBytes), aligned(8), may_alias));

// The inputs that a group of outputs depends on, with their coefficients.
struct Terms {
  Index count = 0;
  std::array<const double *, Inputs::kCapacity> inputs;
  std::array<double, kGroup * Inputs::kCapacity> factors;
};

// Keeps kRows outputs in registers, so that each input is loaded once for all of them.
template <int kRows>
void CombinePacks(const Terms &terms, double *const *out, Index at, Mode mode) {
  Doubles low[kRows];   // NOLINT(modernize-avoid-c-arrays): std::array drops the attributes
  Doubles high[kRows];  // NOLINT(modernize-avoid-c-arrays)
#pragma GCC unroll 4
  for (int i = 0; i < kRows; ++i) {
    const auto *target = reinterpret_cast<const Doubles *>(out[i] + at);
    low[i] = mode == Mode::kAdd ? target[0] : Doubles{};
    high[i] = mode == Mode::kAdd ? target[1] : Doubles{};
  }
  for (Index j = 0; j < terms.count; ++j) {
    const auto *source = reinterpret_cast<const Doubles *>(terms.inputs[j] + at);
#pragma GCC unroll 4
    for (int i = 0; i < kRows; ++i) {
      low[i] += terms.factors[j * kGroup + i] * source[0];
      high[i] += terms.factors[j * kGroup + i] * source[1];
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < kRows; ++i) {
    auto *target = reinterpret_cast<Doubles *>(out[i] + at);
    target[0] = low[i];
    target[1] = high[i];
  }
}

template <int kRows>
void CombineGroup(const Matrix &coefficients, Index first, const double *const *in, double *const *out,
                  Index begin, Index end, Mode mode) {
  Terms terms;
  for (Index j = 0; j < coefficients.Columns(); ++j) {
    const double *column = &coefficients(first, j);
    if (std::all_of(column, column + kRows, [](double factor) { return factor == 0; })) continue;
    std::copy_n(column, kRows, &terms.factors[terms.count * kGroup]);
    terms.inputs[terms.count++] = in[j];
  }
  constexpr Index kWidth = 2 * sizeof(Doubles) / sizeof(double);
  Index at = begin;
  for (; at + kWidth <= end; at += kWidth) CombinePacks<kRows>(terms, out + first, at, mode);
  for (; at < end; ++at) {
    for (int i = 0; i < kRows; ++i) {
      double sum = mode == Mode::kAdd ? out[first + i][at] : 0;
      for (Index j = 0; j < terms.count; ++j) sum += terms.factors[j * kGroup + i] * terms.inputs[j][at];
      out[first + i][at] = sum;
    }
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
#pragma omp simd reduction(max : largest) reduction(+ : poison) simdlen(32)
  for (Index i = 0; i < count; ++i) {
    const double size = std::abs(entries[i]);
    largest = size > largest ? size : largest;
    poison += 0 * size;
  }
  return largest + poison;
}

FFED_VECTORIZED void AddProducts(const Inputs &states, Index first, const double *weights, Matrix &sums) {
  constexpr Index kSpan = 4 * kTile;
  constexpr Index kLanes = 16;
  std::array<double, kSpan> weighted;
  for (Index start = 0; start < states.Length(); start += kSpan) {
    const Index size = std::min(kSpan, states.Length() - start);
    for (Index i = first; i < states.Count(); ++i) {
      const double *state = states[i] + start;
#pragma omp simd
      for (Index k = 0; k < size; ++k) weighted[k] = weights[start + k] * state[k] * weights[start + k];
      for (Index j = 0; j <= i; ++j) {
        const double *other = states[j] + start;
        std::array<double, kLanes> lanes{};
        Index at = 0;
        for (; at + kLanes <= size; at += kLanes) {
#pragma GCC unroll 16
          for (Index k = 0; k < kLanes; ++k) lanes[k] += weighted[at + k] * other[at + k];
        }
        const double rest = std::inner_product(other + at, other + size, weighted.data() + at, 0.0);
        sums(j, i) = sums(i, j) += std::accumulate(lanes.begin(), lanes.end(), rest);
      }
    }
  }
}

}  // namespace

Matrix InnerProducts(const Inputs &states, Index first, Vec weights) {
  Matrix sums(states.Count(), states.Count());
  AddProducts(states, first, Inputs(weights)[0], sums);
  SumOverRanks(Comm(weights), sums.Data(), states.Count() * states.Count());
  return sums;
}

FFED_VECTORIZED double Sum(const double *entries, Index count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
  for (Index i = 0; i < count; ++i) sum += entries[i];
  return sum;
}

FFED_VECTORIZED double SumOfSquares(const double *entries, Index count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
  for (Index i = 0; i < count; ++i) sum += entries[i] * entries[i];
  return sum;
}

FFED_VECTORIZED void Combine(const Matrix &coefficients, const double *const *in, double *const *out,
                             Index length, Mode mode) {
  constexpr Index kSpan = 4 * kTile;
  const Index rows = coefficients.Rows();
  for (Index begin = 0; begin < length; begin += kSpan) {
    const Index end = std::min(begin + kSpan, length);
    for (Index first = 0; first < rows; first += kGroup) {
      WithConstantCount<kGroup>(rows - first, [&](auto count) {
        CombineGroup<count>(coefficients, first, in, out, begin, end, mode);
      });
    }
  }
}

void CombineInPlace(const Matrix &coefficients, const Outputs &states) {
  const Index count = coefficients.Rows();
  std::vector<double> tiles(count * kTile);
  std::vector<const double *> sources(count);
  std::vector<double *> targets(count);
  for (Index start = 0; start < states.Length(); start += kTile) {
    const Index size = std::min(kTile, states.Length() - start);
    for (Index i = 0; i < count; ++i) {
      sources[i] = &tiles[i * kTile];
      targets[i] = states[i] + start;
      std::copy_n(targets[i], size, &tiles[i * kTile]);
    }
    Combine(coefficients, sources.data(), targets.data(), size);
  }
}

// Not VecNorm(), whose cache makes ranks disagree on whether to communicate once a program has written
// to a vector on some of them only, and whose maximum may drop a NaN on some ranks.
double Norm(Vec v, NormType type) {
  const Inputs entries(v);
  if (type == NORM_INFINITY) return MaxOverRanks(Comm(v), LargestSize(entries[0], entries.Length()));
  return std::sqrt(SumOverRanks(Comm(v), SumOfSquares(entries[0], entries.Length())));
}

double TypicalSize(Vec y) {
  const double size = Norm(y, NORM_INFINITY);
  return size > 0 ? size : 1;
}

std::vector<double> FieldSizes(Vec v, Index fields) {
  if (fields == 1) return {Norm(v, NORM_INFINITY)};
  std::vector<double> sizes(fields);
  const Inputs entries(v);
  for (Index i = 0; i < entries.Length(); i += fields) {
    for (Index field = 0; field < fields; ++field)
      sizes[field] = std::max(sizes[field], std::abs(entries[0][i + field]));
  }
  MaxOverRanks(Comm(v), sizes.data(), fields);
  return sizes;
}

std::vector<double> FieldSums(MPI_Comm comm, const double *entries, Index count, Index fields, bool squares) {
  std::vector<double> sums(fields);
  if (fields == 1) sums[0] = squares ? SumOfSquares(entries, count) : Sum(entries, count);
  for (Index field = 0; fields > 1 && field < fields; ++field) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = field; i < count; i += fields) sum += squares ? entries[i] * entries[i] : entries[i];
    sums[field] = sum;
  }
  SumOverRanks(comm, sums.data(), fields);
  return sums;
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

void CopyEntries(Vec from, Vec to) { std::copy_n(Inputs(from)[0], LocalSize(from), Outputs(to)[0]); }

Index MostStacked(Vec state) {
  return std::numeric_limits<PetscInt>::max() / std::max<Index>(GlobalSize(state), 1);
}

OwnedVec MakeStack(Vec state, Index count) {
  FFED_REQUIRE(
      count <= MostStacked(state), Comm(state), PETSC_ERR_SUP,
      "%td stages of %td unknowns overflow PETSc's indices; give -ts_ffed_stages %td, or build PETSc "
      "with 64-bit indices",
      count, GlobalSize(state), MostStacked(state));
  OwnedVec stack;
  FFED_CALL(VecCreate(Comm(state), stack.Out()));
  FFED_CALL(VecSetSizes(stack, static_cast<PetscInt>(count * LocalSize(state)), PETSC_DETERMINE));
  FFED_CALL(VecSetType(stack, VECSTANDARD));
  return stack;
}

Vec Lazily(OwnedVec &vector, Vec model) {
  if (!vector || GlobalSize(vector) != GlobalSize(model)) vector = Duplicate(model);
  return vector;
}

void FillNoise(Vec v, unsigned seed) {
  const auto first = static_cast<std::uint64_t>(FirstRow(v));
  const Outputs entries(v);
  Hash(first + (std::uint64_t{seed} << 40U) + 1, entries[0], entries.Length());
}

void SumOverRanks(MPI_Comm comm, double *values, Index count) {
  FFED_MPI(MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_SUM, comm));
}

void MaxOverRanks(MPI_Comm comm, double *values, Index count) {
  std::replace_if(
      values, values + count, [](double value) { return std::isnan(value); }, kInfinity);
  FFED_MPI(MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_MAX, comm));
}

double SumOverRanks(MPI_Comm comm, double value) {
  SumOverRanks(comm, &value, 1);
  return value;
}

double MaxOverRanks(MPI_Comm comm, double value) {
  MaxOverRanks(comm, &value, 1);
  return value;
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
