#include "matfun/fftw/plane_transform.hpp"

#include <petscdmda.h>

#include <optional>

#include "matfun/fftw/slabs.hpp"
#include "support/log.hpp"

namespace ffed {
namespace {

template <typename Real>
struct Fftw;

template <>
struct Fftw<double> {
  using Pair = fftw_complex;
  using PlanData = fftw_plan_s;
  static constexpr auto kPlanRow = fftw_plan_dft_r2c_1d;
  static constexpr auto kPlanRowInverse = fftw_plan_dft_c2r_1d;
  static constexpr auto kPlanColumns = fftw_plan_many_dft;
  static constexpr auto kRow = fftw_execute_dft_r2c;
  static constexpr auto kRowInverse = fftw_execute_dft_c2r;
  static constexpr auto kColumns = fftw_execute_dft;
  static constexpr auto kDestroy = fftw_destroy_plan;
};

template <>
struct Fftw<float> {
  using Pair = fftwf_complex;
  using PlanData = fftwf_plan_s;
  static constexpr auto kPlanRow = fftwf_plan_dft_r2c_1d;
  static constexpr auto kPlanRowInverse = fftwf_plan_dft_c2r_1d;
  static constexpr auto kPlanColumns = fftwf_plan_many_dft;
  static constexpr auto kRow = fftwf_execute_dft_r2c;
  static constexpr auto kRowInverse = fftwf_execute_dft_c2r;
  static constexpr auto kColumns = fftwf_execute_dft;
  static constexpr auto kDestroy = fftwf_destroy_plan;
};

template <typename Real>
void ScaleRow(double factor, const double *from, Real *to, Index count) {
  for (Index i = 0; i < count; ++i) to[i] = static_cast<Real>(factor * from[i]);
}
FFED_VECTORIZED void LoadRow(double factor, const double *from, double *to, Index count) {
  ScaleRow(factor, from, to, count);
}
FFED_VECTORIZED void LoadRow(double factor, const double *from, float *to, Index count) {
  ScaleRow(factor, from, to, count);
}

FFED_VECTORIZED void SubtractRow(const double *minuend, double factor, const float *row, double *to,
                                 Index count) {
  for (Index i = 0; i < count; ++i) to[i] = minuend[i] - factor * row[i];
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
        row_(layout.width),
        row_spectrum_(layout.width + 2),
        columns_(layout.height * pitch_) {
    const auto width = static_cast<int>(layout.width);
    const auto height = static_cast<int>(layout.height);
    const auto count = static_cast<int>(layout.Columns(layout.rank));
    const auto pitch = static_cast<int>(pitch_ / 2);
    Buffer<Real> spectrum(2 * layout.Columns(layout.rank) * layout.height);
    row_plan_.reset(Api::kPlanRow(width, row_.data(), Pairs(row_spectrum_.data()), kPlanning));
    row_inverse_.reset(Api::kPlanRowInverse(width, Pairs(row_spectrum_.data()), row_.data(), kPlanning));
    if (count > 0) {
      column_plan_.reset(Api::kPlanColumns(1, &height, count, Pairs(columns_.data()), nullptr, pitch, 1,
                                           Pairs(spectrum.data()), nullptr, 1, height, FFTW_FORWARD,
                                           kPlanning));
      column_inverse_.reset(Api::kPlanColumns(1, &height, count, Pairs(spectrum.data()), nullptr, 1, height,
                                              Pairs(columns_.data()), nullptr, pitch, 1, FFTW_BACKWARD,
                                              kPlanning));
    }
    PlanExchange();
  }

  void Forward(double factor, const double *slab, Real *spectrum) {
    for (Index y = 0; y < layout_.Rows(layout_.rank); ++y) {
      LoadRow(factor, slab + y * layout_.width, row_.data(), layout_.width);
      Api::kRow(row_plan_.get(), row_.data(), Pairs(RowSpectrum(y)));
      ForEachPiece(y,
                   [](Real *in_row, Real *in_block, Index count) { std::copy_n(in_row, count, in_block); });
    }
    Exchange(outgoing_.data(), outgoing_blocks_, columns_.data(), column_blocks_);
    if (column_plan_) Api::kColumns(column_plan_.get(), Pairs(columns_.data()), Pairs(spectrum));
  }

  // Hands each row of the result, with its offset in the slab, to store.
  template <typename Store>
  void Inverse(Real *spectrum, Store store) {
    if (column_inverse_) Api::kColumns(column_inverse_.get(), Pairs(spectrum), Pairs(columns_.data()));
    Exchange(columns_.data(), column_blocks_, outgoing_.data(), outgoing_blocks_);
    for (Index y = 0; y < layout_.Rows(layout_.rank); ++y) {
      ForEachPiece(y,
                   [](Real *in_row, Real *in_block, Index count) { std::copy_n(in_block, count, in_row); });
      Api::kRowInverse(row_inverse_.get(), Pairs(RowSpectrum(y)), row_.data());
      store(y * layout_.width, row_.data());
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

  Real *RowSpectrum(Index y) {
    return layout_.ranks == 1 ? columns_.data() + y * pitch_ : row_spectrum_.data();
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
  void ForEachPiece(Index y, Copy copy) {
    for (Index k = 0; layout_.ranks > 1 && k < layout_.ranks; ++k) {
      Real *block = k == layout_.rank ? columns_.data() + column_blocks_.offsets[k]
                                      : outgoing_.data() + outgoing_blocks_.offsets[k];
      copy(row_spectrum_.data() + 2 * layout_.column_starts[k], block + y * 2 * Pitch(layout_.Columns(k)),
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
  Buffer<Real> row_;
  Buffer<Real> row_spectrum_;
  Buffer<Real> columns_;
  Buffer<Real> outgoing_;
  Blocks outgoing_blocks_;
  Blocks column_blocks_;
  OwnedPlan row_plan_{nullptr, Api::kDestroy};
  OwnedPlan row_inverse_{nullptr, Api::kDestroy};
  OwnedPlan column_plan_{nullptr, Api::kDestroy};
  OwnedPlan column_inverse_{nullptr, Api::kDestroy};
};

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
    stages_.Forward(1, Slab(field), spectrum);
  }

  void Forward(double factor, const double *field, float *spectrum) override {
    const PhaseScope phase(Phase::kTransform);
    if (!single_stages_) single_stages_.emplace(layout_);
    single_stages_->Forward(factor, Slab(field), spectrum);
  }

  void Inverse(double *spectrum, double *field) override {
    const PhaseScope phase(Phase::kTransform);
    double *slab = to_slab_ ? slab_.data() : field;
    stages_.Inverse(spectrum,
                    [&](Index at, const double *row) { std::copy_n(row, layout_.width, slab + at); });
    if (to_slab_) ReturnSlab(field);
  }

  void Subtract(const double *minuend, double factor, float *spectrum, double *difference) override {
    const PhaseScope phase(Phase::kTransform);
    if (!to_slab_) {
      return single_stages_->Inverse(spectrum, [&](Index at, const float *row) {
        SubtractRow(minuend + at, factor, row, difference + at, layout_.width);
      });
    }
    single_stages_->Inverse(
        spectrum, [&](Index at, const float *row) { std::copy_n(row, layout_.width, slab_.data() + at); });
    ReturnSlab(difference);
    for (Index i = 0; i < local_size_; ++i) difference[i] = minuend[i] - factor * difference[i];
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
