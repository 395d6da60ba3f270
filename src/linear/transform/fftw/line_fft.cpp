#include "linear/transform/fftw/line_fft.hpp"

#include <fftw3.h>

#include "support/error.hpp"

namespace ffed {
namespace {

template <typename Real>
struct FftwApi;

template <>
struct FftwApi<double> {
  using Number = fftw_complex;
  using Handle = fftw_plan;
  static constexpr auto kMake = fftw_plan_guru64_dft;
  static constexpr auto kExecute = fftw_execute_dft;
  static constexpr auto kDestroy = fftw_destroy_plan;
};

template <>
struct FftwApi<float> {
  using Number = fftwf_complex;
  using Handle = fftwf_plan;
  static constexpr auto kMake = fftwf_plan_guru64_dft;
  static constexpr auto kExecute = fftwf_execute_dft;
  static constexpr auto kDestroy = fftwf_destroy_plan;
};

}  // namespace

template <typename Real>
void LineFft<Real>::Execute(Index lines, Real *from, Real *to) {
  using Api = FftwApi<Real>;
  using Handle = typename Api::Handle;
  auto *input = reinterpret_cast<typename Api::Number *>(from);
  auto *output = reinterpret_cast<typename Api::Number *>(to);
  auto found = plans_.find(lines);
  if (found == plans_.end()) {
    const fftw_iodim64 line{points_, 1, 1};
    const fftw_iodim64 batch{lines, from_pitch_ / 2, to_pitch_ / 2};
    const int sign = direction_ == FftDirection::kForward ? FFTW_FORWARD : FFTW_BACKWARD;
    // Measuring costs more than most solves, would make results differ from run to run, and would
    // overwrite the arrays.
    typename decltype(plans_)::mapped_type plan(
        Api::kMake(1, &line, 1, &batch, input, output, sign, FFTW_ESTIMATE),
        [](void *made) { Api::kDestroy(static_cast<Handle>(made)); });
    FFED_REQUIRE(plan, PETSC_COMM_SELF, PETSC_ERR_LIB,
                 "FFTW found no plan for this grid; run with -ts_ffed_fft 0");
    found = plans_.emplace(lines, std::move(plan)).first;
  }
  Api::kExecute(static_cast<Handle>(found->second.get()), input, output);
}

template class LineFft<double>;
template class LineFft<float>;

}  // namespace ffed
