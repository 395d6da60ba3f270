// An FFTW plan that outlives the program's own use of FFTW.
//
// fftw_cleanup(), which PETSc calls whenever a MATFFTW is destroyed, leaves every plan in the process
// unfit even to be destroyed. So a plan is abandoned and made again once that has happened.
#pragma once

#include "linear/transform/fftw/fftw_api.hpp"

namespace ffed {

// Looks for a cleanup since the last look, and gives the number found so far.
template <typename Real>
long CountCleanups();

// The same, without looking.
template <typename Real>
long KnownCleanups();

template <typename Real>
class Plan {
 public:
  using Handle = typename FftwApi<Real>::Plan *;

  Plan() = default;
  Plan(const Plan &) = delete;
  Plan &operator=(const Plan &) = delete;
  ~Plan() {
    if (plan_ && cleanups_ == CountCleanups<Real>()) FftwApi<Real>::kDestroy(plan_);
  }

  // Calls make() if there is no plan to use. CountCleanups() must have run since the program last did.
  template <typename Make>
  Handle Get(Make make) {
    if (plan_ && cleanups_ == KnownCleanups<Real>()) return plan_;
    plan_ = make();
    cleanups_ = KnownCleanups<Real>();
    FFED_REQUIRE(plan_, PETSC_COMM_SELF, PETSC_ERR_LIB,
                 "FFTW found no plan for this grid; run with -ts_ffed_fft 0");
    return plan_;
  }

 private:
  Handle plan_ = nullptr;
  long cleanups_ = 0;
};

}  // namespace ffed
