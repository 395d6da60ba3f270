#include <fftw3-mpi.h>
#include <petscdmda.h>

#include "linear/transform/fftw/plane_transform.hpp"
#include "linear/transform/fftw/slabs.hpp"
#include "support/log.hpp"

namespace ffed {
namespace {

using Plan = std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)>;

fftw_complex *AsComplex(double *array) { return reinterpret_cast<fftw_complex *>(array); }

// FFTW wants slabs along the slowest axis. It has no distributed real transform of one axis, so
// there the first rank takes the whole line.
class FftwTransform : public Transform {
 public:
  FftwTransform(DM da, const std::vector<AxisKind> &kinds) : comm_(Comm(da)) {
    std::array<PetscInt, 3> sizes{};
    FFED_CALL(DMDAGetInfo(da, nullptr, sizes.data(), &sizes[1], &sizes[2], nullptr, nullptr, nullptr, nullptr,
                          nullptr, nullptr, nullptr, nullptr, nullptr));
    for (size_t axis = kinds.size(); axis-- > 0;) {
      const AxisKind kind = kinds[axis];
      shape_.push_back(sizes[axis]);
      forward_kinds_.push_back(kind == AxisKind::kPeriodic ? FFTW_R2HC
                               : kind == AxisKind::kNoFlux ? FFTW_REDFT10
                                                           : FFTW_RODFT10);
      inverse_kinds_.push_back(kind == AxisKind::kPeriodic ? FFTW_HC2R
                               : kind == AxisKind::kNoFlux ? FFTW_REDFT01
                                                           : FFTW_RODFT01);
      scale_ *= static_cast<double>(sizes[axis]) * (kind == AxisKind::kPeriodic ? 1 : 2);
      fourier_ = fourier_ && kind == AxisKind::kPeriodic;
      points_ *= sizes[axis];
    }
    row_ = shape_.back();
    spectral_row_ = fourier_ ? 2 * (row_ / 2 + 1) : row_;
    distributed_ = RankCount(comm_) > 1 && shape_.size() > 1;
    if (distributed_) {
      PlanDistributed();
    } else {
      PlanSerial();
    }
    if (RankCount(comm_) > 1) to_slabs_ = MapToSlab(da, first_slab_row_, slab_rows_, spectral_row_);
  }

  Index Length() const override { return length_; }
  Buffer<double> MakeSpectrum() const override { return Buffer<double>(capacity_); }
  bool IsImaginaryPart(Index i) const override { return fourier_ && i % 2 == 1; }
  double Scale() const override { return scale_; }

  void Forward(const double *field, double *spectrum) override {
    const PhaseScope phase(Phase::kTransform);
    auto *input = const_cast<double *>(field);  // out-of-place forward plans keep their input
    if (to_slabs_) {
      FFED_CALL(PetscSFBcastBegin(to_slabs_, MPI_DOUBLE, field, slab_.data(), MPI_REPLACE));
      FFED_CALL(PetscSFBcastEnd(to_slabs_, MPI_DOUBLE, field, slab_.data(), MPI_REPLACE));
    } else if (fftw_alignment_of(input) != 0) {
      std::copy_n(field, points_, slab_.data());
    }
    if (to_slabs_ || fftw_alignment_of(input) != 0) input = slab_.data();
    if (!forward_) return;
    if (fourier_) {
      (distributed_ ? fftw_mpi_execute_dft_r2c : fftw_execute_dft_r2c)(forward_.get(), input,
                                                                       AsComplex(spectrum));
    } else {
      (distributed_ ? fftw_mpi_execute_r2r : fftw_execute_r2r)(forward_.get(), input, spectrum);
    }
  }

  void Inverse(double *spectrum, double *field) override {
    const PhaseScope phase(Phase::kTransform);
    double *output = to_slabs_ || fftw_alignment_of(field) != 0 ? slab_.data() : field;
    if (inverse_ && fourier_) {
      (distributed_ ? fftw_mpi_execute_dft_c2r : fftw_execute_dft_c2r)(inverse_.get(), AsComplex(spectrum),
                                                                       output);
    } else if (inverse_) {
      (distributed_ ? fftw_mpi_execute_r2r : fftw_execute_r2r)(inverse_.get(), spectrum, output);
    }
    if (to_slabs_) {
      FFED_CALL(PetscSFReduceBegin(to_slabs_, MPI_DOUBLE, output, field, MPI_REPLACE));
      FFED_CALL(PetscSFReduceEnd(to_slabs_, MPI_DOUBLE, output, field, MPI_REPLACE));
    } else if (output != field) {
      std::copy_n(output, points_, field);
    }
  }

 private:
  void PlanSerial() {
    int rank = 0;
    FFED_MPI(MPI_Comm_rank(comm_, &rank));
    slab_rows_ = rank == 0 ? points_ / row_ : 0;
    capacity_ = length_ = slab_rows_ * spectral_row_;
    slab_.resize(capacity_);
    if (rank != 0) return;
    Buffer<double> spectrum = MakeSpectrum();
    const std::vector<int> shape(shape_.begin(), shape_.end());
    const auto axes = static_cast<int>(shape.size());
    if (fourier_) {
      forward_.reset(
          fftw_plan_dft_r2c(axes, shape.data(), slab_.data(), AsComplex(spectrum.data()), kPlanning));
      inverse_.reset(
          fftw_plan_dft_c2r(axes, shape.data(), AsComplex(spectrum.data()), slab_.data(), kPlanning));
    } else {
      forward_.reset(
          fftw_plan_r2r(axes, shape.data(), slab_.data(), spectrum.data(), forward_kinds_.data(), kPlanning));
      inverse_.reset(fftw_plan_r2r(axes, shape.data(), spectrum.data(), slab_.data(), inverse_kinds_.data(),
                                   kPlanning | FFTW_DESTROY_INPUT));
    }
  }

  // The spectrum stays transposed, which halves the communication.
  void PlanDistributed() {
    fftw_mpi_init();
    const auto axes = static_cast<int>(shape_.size());
    std::vector<ptrdiff_t> stored = shape_;
    stored.back() = fourier_ ? spectral_row_ / 2 : row_;
    const Index width = fourier_ ? 2 : 1;
    ptrdiff_t planes = 0;
    ptrdiff_t first_plane = 0;
    ptrdiff_t transposed_planes = 0;
    ptrdiff_t first_transposed = 0;
    capacity_ = width * fftw_mpi_local_size_transposed(axes, stored.data(), comm_, &planes, &first_plane,
                                                       &transposed_planes, &first_transposed);
    const Index rows_a_plane = axes == 3 ? shape_[1] : 1;
    slab_rows_ = planes * rows_a_plane;
    first_slab_row_ = first_plane * rows_a_plane;
    length_ = width * transposed_planes * stored[0] * (axes == 3 ? stored[2] : 1);
    slab_.resize(capacity_);
    Buffer<double> spectrum = MakeSpectrum();
    const unsigned out = kPlanning | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_OUT;
    const unsigned in = kPlanning | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_IN;
    if (fourier_) {
      forward_.reset(
          fftw_mpi_plan_dft_r2c(axes, shape_.data(), slab_.data(), AsComplex(spectrum.data()), comm_, out));
      inverse_.reset(
          fftw_mpi_plan_dft_c2r(axes, shape_.data(), AsComplex(spectrum.data()), slab_.data(), comm_, in));
    } else {
      forward_.reset(fftw_mpi_plan_r2r(axes, shape_.data(), slab_.data(), spectrum.data(), comm_,
                                       forward_kinds_.data(), out));
      inverse_.reset(fftw_mpi_plan_r2r(axes, shape_.data(), spectrum.data(), slab_.data(), comm_,
                                       inverse_kinds_.data(), in));
    }
    FFED_REQUIRE(OnAllRanks(comm_, forward_ && inverse_), comm_, PETSC_ERR_LIB,
                 "FFTW found no plan for this grid; run with -ts_ffed_fft 0");
  }

  MPI_Comm comm_;
  std::vector<ptrdiff_t> shape_;  // slowest axis first
  std::vector<fftw_r2r_kind> forward_kinds_;
  std::vector<fftw_r2r_kind> inverse_kinds_;
  bool fourier_ = true;
  bool distributed_ = false;
  double scale_ = 1;
  Index points_ = 1;
  Index row_ = 0;
  Index spectral_row_ = 0;
  Index slab_rows_ = 0;
  Index first_slab_row_ = 0;
  Index length_ = 0;
  Index capacity_ = 0;
  Buffer<double> slab_;
  OwnedSF to_slabs_;
  Plan forward_{nullptr, fftw_destroy_plan};
  Plan inverse_{nullptr, fftw_destroy_plan};
};

}  // namespace

std::unique_ptr<Transform> Transform::Create(DM da, const std::vector<AxisKind> &kinds) {
  if (kinds == std::vector{AxisKind::kPeriodic, AxisKind::kPeriodic}) return MakePlaneTransform(da);
  return std::make_unique<FftwTransform>(da, kinds);
}

}  // namespace ffed
