// An FFTW plan, made on first use.
#pragma once

#include "linear/transform/fftw/fftw_api.hpp"

namespace ffed {

template <typename Real>
class Plan : NonCopyable {
 public:
  using Handle = typename Fftw<Real>::template Pick<fftw_plan, fftwf_plan>;

  ~Plan() {
    if (plan_) Fftw<Real>::Get().destroy_plan(plan_);
  }

  template <typename Make>
  Handle Get(Make make) {
    if (!plan_) plan_ = make();
    FFED_REQUIRE(plan_, PETSC_COMM_SELF, PETSC_ERR_LIB,
                 "FFTW found no plan for this grid; run with -ts_ffed_fft 0");
    return plan_;
  }

 private:
  Handle plan_ = nullptr;
};

}  // namespace ffed
