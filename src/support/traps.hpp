// Suspends floating-point traps, such as -fp_trap sets, until the end of the scope.
//
// ffed finds the longest step by trying states at which the function may be NaN or Inf, and carries those
// values to all ranks in its norms.
#pragma once

#include <cfenv>

#include "support/non_copyable.hpp"

namespace ffed {

class WithoutTraps : NonCopyable {
 public:
  WithoutTraps() noexcept;
  ~WithoutTraps();

 private:
  bool suspended_;
  std::fenv_t saved_{};
};

}  // namespace ffed
