// FFTW's functions by precision, from a copy of that library which only ffed uses.
//
// FFTW has one planner for the process. fftw_cleanup(), which PETSc calls whenever a MATFFTW is destroyed,
// leaves every plan unfit even to be destroyed, and nothing shows for sure that it was called. The program's
// wisdom and threads would change the plans, too.
#pragma once

#include <dlfcn.h>
#include <fftw3.h>

#include <string>
#include <tuple>

#include "support/dense.hpp"
#include "support/error.hpp"

namespace ffed {

// Measuring costs more than most solves, makes results differ between runs, and overwrites the arrays.
inline constexpr unsigned kFftwPlanning = FFTW_ESTIMATE;

// Null where the system cannot load a library twice. Both precisions share one link-map namespace.
inline void *LoadPrivateCopy([[maybe_unused]] const std::string &library) {
  void *copy = nullptr;
#ifdef LM_ID_NEWLM
  static Lmid_t space = LM_ID_NEWLM;
  copy = dlmopen(space, library.c_str(), RTLD_NOW);
  if (copy) dlinfo(copy, RTLD_DI_LMID, &space);
#endif
  return copy;
}

// NOLINTBEGIN(bugprone-macro-parentheses): it declares name.
#define FFED_FFTW_FUNCTION(name) \
  Pick<decltype(&fftw_##name), decltype(&fftwf_##name)> name = Find(#name, fftw_##name, fftwf_##name)
// NOLINTEND(bugprone-macro-parentheses)

template <typename Real>
struct Fftw {
  static constexpr bool kIsSingle = std::is_same_v<Real, float>;
  template <typename Double, typename Single>
  using Pick = std::conditional_t<kIsSingle, Single, Double>;

  static Fftw &Get() {
    static Fftw functions{LoadPrivateCopy(kIsSingle ? "libfftw3f.so.3" : "libfftw3.so.3")};
    return functions;
  }

  template <typename Double, typename Single>
  Pick<Double, Single> Find(const std::string &name, Double in_double, Single in_single) const {
    if (!copy) return std::get < kIsSingle ? 1 : 0 > (std::tuple(in_double, in_single));
    return reinterpret_cast<Pick<Double, Single>>(
        dlsym(copy, ((kIsSingle ? "fftwf_" : "fftw_") + name).c_str()));
  }

  // If null, these are the program's functions, and no plan may be kept while the program runs.
  void *copy;
  FFED_FFTW_FUNCTION(plan_guru64_dft);
  FFED_FFTW_FUNCTION(plan_guru64_dft_r2c);
  FFED_FFTW_FUNCTION(plan_guru64_dft_c2r);
  FFED_FFTW_FUNCTION(execute_dft);
  FFED_FFTW_FUNCTION(execute_dft_r2c);
  FFED_FFTW_FUNCTION(execute_dft_c2r);
  FFED_FFTW_FUNCTION(destroy_plan);
};

#undef FFED_FFTW_FUNCTION

inline fftw_complex *AsFftwComplex(double *pairs) { return reinterpret_cast<fftw_complex *>(pairs); }
inline fftwf_complex *AsFftwComplex(float *pairs) { return reinterpret_cast<fftwf_complex *>(pairs); }

// An FFTW plan, made on first use.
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
