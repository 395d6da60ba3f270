// FFTW's functions by precision.
#pragma once

#include <fftw3.h>

#include "support/dense.hpp"
#include "support/error.hpp"

namespace ffed {

// Measuring costs more than most solves, would make results differ from run to run, and would overwrite the
// arrays.
inline constexpr unsigned kFftwPlanning = FFTW_ESTIMATE;

template <typename Real>
struct FftwApi;

template <>
struct FftwApi<double> {
  using Number = fftw_complex;
  using Plan = fftw_plan_s;
  static constexpr auto kPlanComplex = fftw_plan_guru64_dft;
  static constexpr auto kPlanFromReal = fftw_plan_guru64_dft_r2c;
  static constexpr auto kPlanToReal = fftw_plan_guru64_dft_c2r;
  static constexpr auto kExecuteComplex = fftw_execute_dft;
  static constexpr auto kExecuteFromReal = fftw_execute_dft_r2c;
  static constexpr auto kExecuteToReal = fftw_execute_dft_c2r;
  static constexpr auto kDestroy = fftw_destroy_plan;
};

template <>
struct FftwApi<float> {
  using Number = fftwf_complex;
  using Plan = fftwf_plan_s;
  static constexpr auto kPlanComplex = fftwf_plan_guru64_dft;
  static constexpr auto kPlanFromReal = fftwf_plan_guru64_dft_r2c;
  static constexpr auto kPlanToReal = fftwf_plan_guru64_dft_c2r;
  static constexpr auto kExecuteComplex = fftwf_execute_dft;
  static constexpr auto kExecuteFromReal = fftwf_execute_dft_r2c;
  static constexpr auto kExecuteToReal = fftwf_execute_dft_c2r;
  static constexpr auto kDestroy = fftwf_destroy_plan;
};

template <typename Real>
typename FftwApi<Real>::Number *AsFftwComplex(Real *pairs) {
  return reinterpret_cast<typename FftwApi<Real>::Number *>(pairs);
}

}  // namespace ffed
