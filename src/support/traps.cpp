#include "support/traps.hpp"

#include <petscsys.h>

namespace ffed {
namespace {

bool MayTrap() {
#ifdef __GLIBC__
  return fegetexcept() > 0;
#else
  return true;
#endif
}

}  // namespace

// PETSc must be told too, or its own calls of PetscFPTrapPop() would set the traps again.
WithoutTraps::WithoutTraps() noexcept : suspended_(MayTrap()) {
  if (!suspended_) return;
  std::feholdexcept(&saved_);
  (void)PetscFPTrapPush(PETSC_FP_TRAP_OFF);
}

WithoutTraps::~WithoutTraps() {
  if (!suspended_) return;
  std::feclearexcept(FE_ALL_EXCEPT);
  (void)PetscFPTrapPop();
  std::fesetenv(&saved_);
}

}  // namespace ffed
