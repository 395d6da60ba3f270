#include "linear/transform/fftw/plane_transform.hpp"

#include <petscdmda.h>

#include <cstdint>
#include <cstring>
#include <optional>

#include "linear/transform/fftw/slabs.hpp"
#include "support/log.hpp"

namespace ffed {
namespace {

template <typename Real>
struct Fftw;

template <>
struct Fftw<double> {
  using Pair = fftw_complex;
  using PlanData = fftw_plan_s;
  static constexpr auto kPlan = fftw_plan_many_dft;
  static constexpr auto kExecute = fftw_execute_dft;
  static constexpr auto kDestroy = fftw_destroy_plan;
};

template <>
struct Fftw<float> {
  using Pair = fftwf_complex;
  using PlanData = fftwf_plan_s;
  static constexpr auto kPlan = fftwf_plan_many_dft;
  static constexpr auto kExecute = fftwf_execute_dft;
  static constexpr auto kDestroy = fftwf_destroy_plan;
};

// Two real rows are transformed as the two parts of one complex row, which FFTW vectorises far better.
template <typename Real>
void Interleave(double factor, const double *first, const double *second, Real *pairs, Index count) {
#pragma omp simd
  for (Index i = 0; i < count; ++i) {
    pairs[2 * i] = static_cast<Real>(factor * first[i]);
    pairs[2 * i + 1] = static_cast<Real>(factor * second[i]);
  }
}

// to[k] = from[count - 1 - k], for pairs. A loop that also did arithmetic on them would not vectorise.
template <typename Real>
void ReversePairs(const Real *__restrict from, Real *__restrict to, Index count) {
  using Bits = std::conditional_t<sizeof(Real) == 4, std::uint64_t, std::array<Real, 2>>;
  for (Index k = 0; k < count; ++k) {
    Bits pair;
    std::memcpy(&pair, from + 2 * (count - 1 - k), sizeof(pair));
    std::memcpy(to + 2 * k, &pair, sizeof(pair));
  }
}

// The half spectra of the two rows, from their joint spectrum and its mirror image.
template <typename Real>
void Separate(const Real *joint, Real *mirror, Index width, Real *first, Real *second) {
  const Index count = width / 2 + 1;
  std::copy_n(joint, 2, mirror);
  ReversePairs(joint + 2 * (width - count + 1), mirror + 2, count - 1);
#pragma omp simd
  for (Index k = 0; k < count; ++k) {
    first[2 * k] = (joint[2 * k] + mirror[2 * k]) / 2;
    first[2 * k + 1] = (joint[2 * k + 1] - mirror[2 * k + 1]) / 2;
    second[2 * k] = (joint[2 * k + 1] + mirror[2 * k + 1]) / 2;
    second[2 * k + 1] = (mirror[2 * k] - joint[2 * k]) / 2;
  }
}

template <typename Real>
void Join(const Real *first, const Real *second, Index width, Real *mirror, Real *joint) {
  const Index count = width / 2 + 1;
#pragma omp simd
  for (Index k = 0; k < count; ++k) {
    joint[2 * k] = first[2 * k] - second[2 * k + 1];
    joint[2 * k + 1] = first[2 * k + 1] + second[2 * k];
    mirror[2 * k] = first[2 * k] + second[2 * k + 1];
    mirror[2 * k + 1] = second[2 * k] - first[2 * k + 1];
  }
  ReversePairs(mirror + 2, joint + 2 * count, width - count);
}

// An odd number of cache lines of pairs, so that the entries of a column fall in different cache sets.
Index Pitch(Index pairs) { return ((pairs + 7) / 8 | 1) * 8; }

// Which rows of the field, and which columns of the spectrum, each rank has.
struct PlaneLayout {
  explicit PlaneLayout(DM da) : comm(Comm(da)), ranks(RankCount(comm)) {
    PetscInt ranks_along_x = 0;
    const PetscInt *heights = nullptr;
    FFED_MPI(MPI_Comm_rank(comm, &rank));
    FFED_CALL(DMDAGetInfo(da, nullptr, &width, &height, nullptr, &ranks_along_x, nullptr, nullptr, nullptr,
                          nullptr, nullptr, nullptr, nullptr, nullptr));
    FFED_CALL(DMDAGetOwnershipRanges(da, nullptr, &heights, nullptr));
    has_whole_rows = ranks_along_x == 1;
    for (Index k = 0; k < ranks; ++k) {
      row_starts.push_back(has_whole_rows ? row_starts[k] + heights[k] : height * (k + 1) / ranks);
      column_starts.push_back((width / 2 + 1) * (k + 1) / ranks);
    }
  }
  Index Rows(Index k) const { return row_starts[k + 1] - row_starts[k]; }
  Index Columns(Index k) const { return column_starts[k + 1] - column_starts[k]; }

  MPI_Comm comm;
  int ranks;
  int rank = 0;
  PetscInt width = 0;
  PetscInt height = 0;
  bool has_whole_rows = false;
  std::vector<Index> row_starts{0};
  std::vector<Index> column_starts{0};
};

template <typename Real>
class PlaneStages {
 public:
  explicit PlaneStages(const PlaneLayout &layout)
      : layout_(layout),
        pitch_(2 * Pitch(layout.Columns(layout.rank))),
        rows_(2 * layout.width + 2),
        joint_(rows_),
        halves_{rows_, rows_},
        zeros_(layout.width),
        columns_(layout.height * pitch_) {
    const auto width = static_cast<int>(layout.width);
    const auto height = static_cast<int>(layout.height);
    const auto count = static_cast<int>(layout.Columns(layout.rank));
    const auto pitch = static_cast<int>(pitch_ / 2);
    Buffer<Real> spectrum(2 * layout.Columns(layout.rank) * layout.height);
    row_plan_.reset(Api::kPlan(1, &width, 1, Pairs(rows_.data()), nullptr, 1, 0, Pairs(joint_.data()),
                               nullptr, 1, 0, FFTW_FORWARD, kPlanning));
    row_inverse_.reset(Api::kPlan(1, &width, 1, Pairs(joint_.data()), nullptr, 1, 0, Pairs(rows_.data()),
                                  nullptr, 1, 0, FFTW_BACKWARD, kPlanning));
    if (count > 0) {
      column_plan_.reset(Api::kPlan(1, &height, count, Pairs(columns_.data()), nullptr, pitch, 1,
                                    Pairs(spectrum.data()), nullptr, 1, height, FFTW_FORWARD, kPlanning));
      column_inverse_.reset(Api::kPlan(1, &height, count, Pairs(spectrum.data()), nullptr, 1, height,
                                       Pairs(columns_.data()), nullptr, pitch, 1, FFTW_BACKWARD, kPlanning));
    }
    PlanExchange();
  }

  // An odd last row is paired with itself.
  void ForwardRows(double factor, const double *slab) {
    const Index width = layout_.width;
    for (Index y = 0; y < layout_.Rows(layout_.rank); y += 2) {
      const Index next = std::min(y + 1, layout_.Rows(layout_.rank) - 1);
      Interleave(factor, slab + y * width, slab + next * width, rows_.data(), width);
      Api::kExecute(row_plan_.get(), Pairs(rows_.data()), Pairs(joint_.data()));
      Separate(joint_.data(), rows_.data(), width, HalfSpectrum(y, 0),
               next > y ? HalfSpectrum(next, 1) : halves_[1].data());
      for (Index row = y; row <= next; ++row) {
        ForEachPiece(row, row - y,
                     [](Real *in_row, Real *in_block, Index count) { std::copy_n(in_row, count, in_block); });
      }
    }
  }

  void ForwardColumns(Real *spectrum) {
    Exchange(outgoing_.data(), outgoing_blocks_, columns_.data(), column_blocks_);
    if (column_plan_) Api::kExecute(column_plan_.get(), Pairs(columns_.data()), Pairs(spectrum));
  }

  void InverseColumns(Real *spectrum) {
    if (column_inverse_) Api::kExecute(column_inverse_.get(), Pairs(spectrum), Pairs(columns_.data()));
    Exchange(columns_.data(), column_blocks_, outgoing_.data(), outgoing_blocks_);
  }

  // slab = factor * the inverse, plus addend unless that is null.
  void InverseRows(double factor, const double *addend, double *slab) {
    const Index width = layout_.width;
    for (Index y = 0; y < layout_.Rows(layout_.rank); y += 2) {
      const Index next = std::min(y + 1, layout_.Rows(layout_.rank) - 1);
      for (Index row = y; row <= next; ++row) {
        ForEachPiece(row, row - y,
                     [](Real *in_row, Real *in_block, Index count) { std::copy_n(in_block, count, in_row); });
      }
      Join(HalfSpectrum(y, 0), HalfSpectrum(next, next - y), width, rows_.data(), joint_.data());
      Api::kExecute(row_inverse_.get(), Pairs(joint_.data()), Pairs(rows_.data()));
      const Real *pairs = rows_.data();
      double *first = slab + y * width;
      double *second = slab + next * width;
      const double *first_addend = addend ? addend + y * width : zeros_.data();
      const double *second_addend = addend ? addend + next * width : zeros_.data();
#pragma omp simd
      for (Index i = 0; i < width; ++i) {
        first[i] = first_addend[i] + factor * pairs[2 * i];
        second[i] = second_addend[i] + factor * pairs[2 * i + 1];
      }
    }
  }

 private:
  using Api = Fftw<Real>;
  using OwnedPlan = std::unique_ptr<typename Api::PlanData, std::decay_t<decltype(Api::kDestroy)>>;
  struct Blocks {
    std::vector<int> counts;
    std::vector<int> offsets;
  };

  static typename Api::Pair *Pairs(Real *array) { return reinterpret_cast<typename Api::Pair *>(array); }

  Real *HalfSpectrum(Index y, Index slot) {
    return layout_.ranks == 1 ? columns_.data() + y * pitch_ : halves_[slot].data();
  }

  // Each block already has its receiver's pitch, and this rank's own block never moves.
  void PlanExchange() {
    Index offset = 0;
    for (Index k = 0; k < layout_.ranks; ++k) {
      const Index sent = k == layout_.rank ? 0 : 2 * Pitch(layout_.Columns(k)) * layout_.Rows(layout_.rank);
      outgoing_blocks_.counts.push_back(static_cast<int>(sent));
      outgoing_blocks_.offsets.push_back(static_cast<int>(std::exchange(offset, offset + sent)));
      column_blocks_.counts.push_back(static_cast<int>(k == layout_.rank ? 0 : pitch_ * layout_.Rows(k)));
      column_blocks_.offsets.push_back(static_cast<int>(pitch_ * layout_.row_starts[k]));
    }
    outgoing_.resize(offset + 1);
  }

  template <typename Copy>
  void ForEachPiece(Index y, Index slot, Copy copy) {
    for (Index k = 0; layout_.ranks > 1 && k < layout_.ranks; ++k) {
      Real *block = k == layout_.rank ? columns_.data() + column_blocks_.offsets[k]
                                      : outgoing_.data() + outgoing_blocks_.offsets[k];
      copy(halves_[slot].data() + 2 * layout_.column_starts[k], block + y * 2 * Pitch(layout_.Columns(k)),
           2 * layout_.Columns(k));
    }
  }

  void Exchange(const Real *from, const Blocks &sent, Real *to, const Blocks &received) const {
    if (layout_.ranks == 1) return;
    MPI_Datatype type = std::is_same_v<Real, float> ? MPI_FLOAT : MPI_DOUBLE;
    FFED_MPI(MPI_Alltoallv(from, sent.counts.data(), sent.offsets.data(), type, to, received.counts.data(),
                           received.offsets.data(), type, layout_.comm));
  }

  const PlaneLayout &layout_;
  Index pitch_;
  Buffer<Real> rows_;
  Buffer<Real> joint_;
  std::array<Buffer<Real>, 2> halves_;
  Buffer<double> zeros_;
  Buffer<Real> columns_;
  Buffer<Real> outgoing_;
  Blocks outgoing_blocks_;
  Blocks column_blocks_;
  OwnedPlan row_plan_{nullptr, Api::kDestroy};
  OwnedPlan row_inverse_{nullptr, Api::kDestroy};
  OwnedPlan column_plan_{nullptr, Api::kDestroy};
  OwnedPlan column_inverse_{nullptr, Api::kDestroy};
};

FFED_VECTORIZED void ForwardRows(PlaneStages<double> &stages, double factor, const double *slab) {
  stages.ForwardRows(factor, slab);
}
FFED_VECTORIZED void InverseRows(PlaneStages<double> &stages, double factor, const double *addend,
                                 double *slab) {
  stages.InverseRows(factor, addend, slab);
}
FFED_VECTORIZED void ForwardRows(PlaneStages<float> &stages, double factor, const double *slab) {
  stages.ForwardRows(factor, slab);
}
FFED_VECTORIZED void InverseRows(PlaneStages<float> &stages, double factor, const double *addend,
                                 double *slab) {
  stages.InverseRows(factor, addend, slab);
}

class PlaneTransform : public Transform, SingleTransform {
 public:
  explicit PlaneTransform(DM da) : layout_(da), stages_(layout_) {
    if (layout_.has_whole_rows) return;
    to_slab_ = MapToSlab(da, layout_.row_starts[layout_.rank], layout_.Rows(layout_.rank), layout_.width);
    slab_.resize(layout_.Rows(layout_.rank) * layout_.width);
    FFED_CALL(PetscSFGetGraph(to_slab_, &local_size_, nullptr, nullptr, nullptr));
  }

  Index Length() const override { return 2 * layout_.Columns(layout_.rank) * layout_.height; }
  Buffer<double> MakeSpectrum() const override { return Buffer<double>(Length()); }
  bool IsImaginaryPart(Index i) const override { return i % 2 == 1; }
  double Scale() const override {
    return static_cast<double>(layout_.width) * static_cast<double>(layout_.height);
  }
  SingleTransform *Single() override { return this; }

  void Forward(const double *field, double *spectrum) override {
    const PhaseScope phase(Phase::kTransform);
    ForwardRows(stages_, 1, Slab(field));
    stages_.ForwardColumns(spectrum);
  }

  void Forward(double factor, const double *field, float *spectrum) override {
    const PhaseScope phase(Phase::kTransform);
    if (!single_stages_) single_stages_.emplace(layout_);
    ForwardRows(*single_stages_, factor, Slab(field));
    single_stages_->ForwardColumns(spectrum);
  }

  void Inverse(double *spectrum, double *field) override {
    const PhaseScope phase(Phase::kTransform);
    stages_.InverseColumns(spectrum);
    InverseRows(stages_, 1, nullptr, to_slab_ ? slab_.data() : field);
    if (to_slab_) ReturnSlab(field);
  }

  void Subtract(const double *minuend, double factor, float *spectrum, double *difference) override {
    const PhaseScope phase(Phase::kTransform);
    single_stages_->InverseColumns(spectrum);
    if (!to_slab_) return InverseRows(*single_stages_, -factor, minuend, difference);
    InverseRows(*single_stages_, -factor, nullptr, slab_.data());
    ReturnSlab(difference);
    for (Index i = 0; i < local_size_; ++i) difference[i] += minuend[i];
  }

 private:
  const double *Slab(const double *field) {
    if (!to_slab_) return field;
    FFED_CALL(PetscSFBcastBegin(to_slab_, MPI_DOUBLE, field, slab_.data(), MPI_REPLACE));
    FFED_CALL(PetscSFBcastEnd(to_slab_, MPI_DOUBLE, field, slab_.data(), MPI_REPLACE));
    return slab_.data();
  }

  void ReturnSlab(double *field) {
    FFED_CALL(PetscSFReduceBegin(to_slab_, MPI_DOUBLE, slab_.data(), field, MPI_REPLACE));
    FFED_CALL(PetscSFReduceEnd(to_slab_, MPI_DOUBLE, slab_.data(), field, MPI_REPLACE));
  }

  PlaneLayout layout_;
  PlaneStages<double> stages_;
  std::optional<PlaneStages<float>> single_stages_;
  OwnedSF to_slab_;
  Buffer<double> slab_;
  PetscInt local_size_ = 0;
};

}  // namespace

std::unique_ptr<Transform> MakePlaneTransform(DM da) { return std::make_unique<PlaneTransform>(da); }

}  // namespace ffed
