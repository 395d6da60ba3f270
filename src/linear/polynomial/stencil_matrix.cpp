#include "linear/polynomial/stencil_matrix.hpp"

#include <cstring>

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

#include "support/matrices.hpp"

namespace ffed {
namespace {

constexpr Index kChunk = 16;
constexpr Index kMostVectors = 8;
constexpr double kMostFill = 4;

using Lanes = float __attribute__((vector_size(kPackBytes), aligned(sizeof(float)), may_alias));
constexpr Index kPackLanes = sizeof(Lanes) / sizeof(float);
constexpr int kPacks = kChunk / kPackLanes;

struct Term {
  Index chunks;
  Index stride;
  const std::int32_t *chunk_starts;
  const std::int32_t *positions;
  const std::int32_t *value_indices;
  const float *values;
  // older = product_weight W current + current_weight current - older; sum += mix * older.
  // The first term takes older to be zero, and sum to be opening * current.
  float *current;
  float *older;
  float *sum;
  bool is_first = true;
  float product_weight = 0;
  float current_weight = 0;
  std::array<float, kMostVectors * kMostVectors> mix{};
  std::array<float, kMostVectors * kMostVectors> opening{};
};

// next enters as the products with W, at one pack of rows.
template <int kVectors, bool kFirst>
void Accumulate(const Term &term, Index at, Lanes *next) {
  const auto current = [&](int v) {
    return *reinterpret_cast<const Lanes *>(term.current + at + v * term.stride);
  };
#pragma GCC unroll 8
  for (int v = 0; v < kVectors; ++v) {
    Lanes &older = *reinterpret_cast<Lanes *>(term.older + at + v * term.stride);
    next[v] = term.product_weight * next[v] + term.current_weight * current(v);
    if (!kFirst) next[v] -= older;
    older = next[v];
  }
  for (int i = 0; i < kVectors; ++i) {
    Lanes &target = *reinterpret_cast<Lanes *>(term.sum + at + i * term.stride);
    Lanes sum = kFirst ? Lanes{} : target;
    for (int v = 0; kFirst && v < kVectors; ++v) sum += term.opening[i + v * kVectors] * current(v);
#pragma GCC unroll 8
    for (int v = 0; v < kVectors; ++v) sum += term.mix[i + v * kVectors] * next[v];
    target = sum;
  }
}

template <int kVectors, bool kFirst>
void Sweep(const Term &shared) {
  const Term term = shared;  // a copy that no store can alias
  for (Index chunk = 0; chunk < term.chunks; ++chunk) {
    Lanes next[kPacks][kVectors] = {};  // NOLINT(modernize-avoid-c-arrays): std::array drops the attributes
    for (Index slot = term.chunk_starts[chunk]; slot < term.chunk_starts[chunk + 1]; ++slot) {
      const auto *values = reinterpret_cast<const Lanes *>(term.values + term.value_indices[slot] * kChunk);
      const float *source = term.current + term.positions[slot];
#pragma GCC unroll 8
      for (int v = 0; v < kVectors; ++v) {
#pragma GCC unroll 4
        for (int pack = 0; pack < kPacks; ++pack)
          next[pack][v] += values[pack] * reinterpret_cast<const Lanes *>(source + v * term.stride)[pack];
      }
    }
#pragma GCC unroll 4
    for (int pack = 0; pack < kPacks; ++pack)
      Accumulate<kVectors, kFirst>(term, (chunk + 1) * kChunk + pack * kPackLanes, next[pack]);
  }
}

FFED_VECTORIZED void AddTerm(Index vectors, const Term &term) {
  WithConstantCount<kMostVectors>(
      vectors, [&](auto count) { term.is_first ? Sweep<count, true>(term) : Sweep<count, false>(term); });
}

FFED_VECTORIZED double SumOfFloatSquares(const float *entries, Index count) {
  float sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(64)
  for (Index i = 0; i < count; ++i) sum += entries[i] * entries[i];
  return sum;
}

template <typename From, typename To>
FFED_VECTORIZED void ConvertScaled(const From *from, double factor, To *to, Index count) {
  for (Index i = 0; i < count; ++i) to[i] = static_cast<To>(factor * from[i]);
}

// Far from a front the vectors underflow, and subnormal arithmetic is many times slower.
class FlushSubnormals : NonCopyable {
#if defined(__SSE__)
 public:
  FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | 0x8040U); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  unsigned saved_;
#endif
};

}  // namespace

// A vector is stored as a chunk of padding, the rank's rows, its ghosts, and more padding.
Index StencilMatrix::Position(PetscInt column) const {
  if (column >= first_row_ && column < first_row_ + rows_) return kChunk + column - first_row_;
  return kChunk + padded_rows_ + (std::lower_bound(ghosts_.begin(), ghosts_.end(), column) - ghosts_.begin());
}

bool StencilMatrix::Analyse(Mat matrix) {
  first_row_ = Fetch(MatGetOwnershipRange, matrix).first;
  padded_rows_ = (rows_ + kChunk - 1) / kChunk * kChunk;
  ghosts_.clear();
  for (PetscInt i = 0; RankCount(comm_) > 1 && i < rows_; ++i) {
    const MatrixRow row(matrix, first_row_ + i);
    std::copy_if(row.columns, row.columns + row.count, std::back_inserter(ghosts_),
                 [&](PetscInt column) { return column < first_row_ || column >= first_row_ + rows_; });
  }
  std::sort(ghosts_.begin(), ghosts_.end());
  ghosts_.erase(std::unique(ghosts_.begin(), ghosts_.end()), ghosts_.end());
  PetscLayout layout = Fetch(MatGetLayouts, matrix).second;
  ghost_owners_.resize(ghosts_.size());
  for (size_t k = 0; k < ghosts_.size(); ++k) {
    PetscMPIInt owner = 0;
    FFED_CALL(PetscLayoutFindOwnerIndex(layout, ghosts_[k], &owner, &ghost_owners_[k].index));
    ghost_owners_[k].rank = owner;
  }

  chunk_starts_ = {0};
  positions_.clear();
  double nonzeros = 0;
  entry_slots_.clear();
  std::vector<std::int32_t> slots;
  for (Index start = 0; start < rows_; start += kChunk) {
    slots.clear();
    const auto place = [&](Index position) {
      const auto slot = std::find(slots.begin(), slots.end(), position) - slots.begin();
      if (slot == static_cast<Index>(slots.size())) slots.push_back(static_cast<std::int32_t>(position));
      entry_slots_.push_back(static_cast<std::uint8_t>(slot));
    };
    for (Index lane = 0; lane < std::min(kChunk, rows_ - start); ++lane) {
      const MatrixRow row(matrix, static_cast<PetscInt>(first_row_ + start + lane));
      nonzeros += static_cast<double>(row.count);
      for (PetscInt k = 0; k < row.count; ++k) place(Position(row.columns[k]) - lane);
      place(kChunk + start);
    }
    if (slots.size() > std::numeric_limits<std::uint8_t>::max()) {
      nonzeros = -kInfinity;
      break;
    }
    positions_.insert(positions_.end(), slots.begin(), slots.end());
    chunk_starts_.push_back(static_cast<std::int32_t>(positions_.size()));
  }

  const Index length = padded_rows_ + (static_cast<Index>(ghosts_.size()) / kChunk + 3) * kChunk;
  std::array sums{static_cast<double>(positions_.size() * kChunk), nonzeros};
  SumOverRanks(comm_, sums.data(), 2);
  stride_ = static_cast<Index>(MaxOverRanks(comm_, static_cast<double>(length)));
  halos_.clear();
  for (Buffer<float> &buffer : work_) buffer.clear();
  return sums[0] <= kMostFill * sums[1] + 1e4 &&
         stride_ * kMostVectors < std::numeric_limits<std::int32_t>::max();
}

bool StencilMatrix::Update(Mat matrix, Vec divisor, double shift) {
  if (!HasAnyType(matrix, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ)) return false;
  const Revision pattern = PatternOf(matrix);
  if (pattern_ != pattern) suitable_ = Analyse(matrix);
  pattern_ = pattern;
  if (!suitable_) return false;

  // Scaling by the first entry that is not zero keeps any physical units within the range of a float.
  Inputs divisors;
  if (divisor) divisors.Add(divisor);
  unit_ = 0;
  values_.resize(positions_.size() * kChunk);
  std::fill_n(values_.data(), values_.size(), 0.0F);
  radius_ = 0;
  const std::uint8_t *slots = entry_slots_.data();
  for (Index i = 0; i < rows_; ++i) {
    const MatrixRow row(matrix, static_cast<PetscInt>(first_row_ + i));
    const Index lane = i % kChunk;
    const double factor = divisor ? 1 / divisors[0][i] : 1;
    for (PetscInt k = 0; unit_ == 0 && k < row.count; ++k) unit_ = std::abs(factor * row.values[k]);
    if (unit_ == 0) unit_ = std::abs(shift);
    const double weight = unit_ == 0 ? 0 : 1 / unit_;
    float *values = values_.data() + chunk_starts_[i / kChunk] * kChunk + lane;
    double diagonal = -shift;
    double sum = 0;
    for (PetscInt k = 0; k < row.count; ++k) {
      const double value = factor * row.values[k];
      const bool on_diagonal = row.columns[k] == first_row_ + i;
      diagonal += on_diagonal ? value : 0;
      sum += on_diagonal ? 0 : std::abs(value);
      values[slots[k] * kChunk] = static_cast<float>(weight * value);
    }
    values[slots[row.count] * kChunk] = static_cast<float>(weight * diagonal);
    slots += row.count + 1;
    sum += std::abs(diagonal);
    radius_ = std::max(radius_, sum);
    if (std::isnan(sum)) radius_ = kInfinity;
  }
  MaxOverRanks(comm_, &radius_, 1);
  ShareEqualSlots();
  return std::isfinite(radius_);
}

// Constant coefficients repeat from chunk to chunk. Storing them once keeps the matrix in the cache.
void StencilMatrix::ShareEqualSlots() {
  constexpr size_t kRemembered = 256;
  std::array<std::int32_t, kRemembered> recent{};
  value_indices_.resize(positions_.size());
  std::int32_t stored = 0;
  for (size_t slot = 0; slot < positions_.size(); ++slot) {
    const float *values = values_.data() + slot * kChunk;
    std::array<std::uint64_t, kChunk / 2> words;
    std::memcpy(words.data(), values, sizeof(words));
    std::uint64_t hash = 0;
    for (size_t k = 0; k < words.size(); ++k) hash += words[k] * (2 * k + 1);
    std::int32_t &candidate = recent[(hash * 0x9e3779b97f4a7c15U) >> 56U];
    if (stored == 0 || !std::equal(values, values + kChunk, values_.data() + candidate * kChunk)) {
      std::memcpy(values_.data() + stored * kChunk, words.data(), sizeof(words));
      candidate = stored++;
    }
    value_indices_[slot] = candidate;
  }
}

PetscSF StencilMatrix::Halo(Index vectors) {
  halos_.resize(kMostVectors + 1);
  OwnedSF &halo = halos_[vectors];
  if (halo) return halo;
  std::vector<PetscInt> leaves;
  std::vector<PetscSFNode> roots;
  for (Index v = 0; v < vectors; ++v) {
    for (size_t k = 0; k < ghosts_.size(); ++k) {
      leaves.push_back(static_cast<PetscInt>(v * stride_ + kChunk + padded_rows_ + static_cast<Index>(k)));
      roots.push_back(
          {ghost_owners_[k].rank, static_cast<PetscInt>(v * stride_ + kChunk + ghost_owners_[k].index)});
    }
  }
  FFED_CALL(PetscSFCreate(comm_, halo.Out()));
  FFED_CALL(PetscSFSetGraph(halo, static_cast<PetscInt>(vectors * stride_),
                            static_cast<PetscInt>(leaves.size()), leaves.data(), PETSC_COPY_VALUES,
                            roots.data(), PETSC_COPY_VALUES));
  return halo;
}

double StencilMatrix::Apply(const ChebyshevSeries &series, Index count, double h, const double *const *in,
                            double *const *out) {
  const Index vectors = series.terms[0].Columns();
  double input = 0;
  for (Index v = 0; v < vectors; ++v) input += SumOfSquares(in[v], rows_);
  input = std::sqrt(SumOverRanks(comm_, input));
  if (input == 0 || !std::isfinite(input)) {
    Combine(series.terms[0], in, out, rows_);
    return input == 0 ? 0 : kNaN;
  }

  for (Buffer<float> &buffer : work_) {
    if (static_cast<Index>(buffer.size()) < vectors * stride_) buffer.resize(vectors * stride_);
  }
  Term term{padded_rows_ / kChunk, stride_,        chunk_starts_.data(), positions_.data(),
            value_indices_.data(), values_.data(), work_[0].data(),      work_[1].data(),
            work_[2].data()};
  ConvertScaled(series.terms[0].Data(), 1, term.opening.data(), vectors * vectors);
  for (Index v = 0; v < vectors; ++v)
    ConvertScaled(in[v], 1 / input, term.current + v * stride_ + kChunk, rows_);

  const double half_width = (series.upper - series.lower) / 2;
  const double centre = (series.upper + series.lower) / 2;
  PetscSF halo = RankCount(comm_) > 1 ? Halo(vectors) : nullptr;
  for (Index k = 1; k < count; ++k, std::swap(term.current, term.older)) {
    if (halo) {
      FFED_CALL(PetscSFBcastBegin(halo, MPI_FLOAT, term.current, term.current, MPI_REPLACE));
      FFED_CALL(PetscSFBcastEnd(halo, MPI_FLOAT, term.current, term.current, MPI_REPLACE));
    }
    const double factor = (k == 1 ? 1 : 2) / half_width;
    term.is_first = k == 1;
    term.product_weight = static_cast<float>(factor * h * unit_);
    term.current_weight = static_cast<float>(-factor * centre);
    ConvertScaled(series.terms[k].Data(), 1, term.mix.data(), vectors * vectors);
    [[maybe_unused]] const FlushSubnormals flush;
    AddTerm(vectors, term);
  }
  FFED_CALL(PetscLogFlops(2.0 * static_cast<double>((count - 1) * vectors) *
                          static_cast<double>(positions_.size() * kChunk)));

  double last = 0;
  for (Index v = 0; v < vectors; ++v) {
    const Index at = v * stride_ + kChunk;
    ConvertScaled(term.sum + at, input, out[v], rows_);
    last += SumOfFloatSquares(term.current + at, rows_) + SumOfFloatSquares(term.older + at, rows_);
  }
  last = SumOverRanks(comm_, last);
  if (std::isfinite(last)) return std::sqrt(last / 2);
  // The padding must be finite for the next sum.
  for (Buffer<float> &buffer : work_) buffer.clear();
  return kInfinity;
}

}  // namespace ffed
