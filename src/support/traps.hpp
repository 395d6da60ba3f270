// Suspends floating-point traps, such as -fp_trap sets, until the end of the scope.
//
// ffed finds the longest step by trying states at which the function may be NaN or Inf, and carries those
// values to all ranks in its norms.
#pragma once

#include <cfenv>

namespace ffed {

class WithoutTraps {
 public:
  WithoutTraps() noexcept;
  WithoutTraps(const WithoutTraps &) = delete;
  WithoutTraps &operator=(const WithoutTraps &) = delete;
  ~WithoutTraps();

 private:
  bool suspended_;
  std::fenv_t saved_{};
};

}  // namespace ffed
