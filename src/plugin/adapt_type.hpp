// The TSAdapt type "ffed", the default for our TS: a thin adapter over Decide().
#pragma once

#include <petscts.h>

namespace ffed {

PetscErrorCode CreateAdapt(TSAdapt adapt);

}  // namespace ffed
