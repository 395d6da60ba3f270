// The operations of the TS type.
#pragma once

#include <petscts.h>

namespace ffed {

PetscErrorCode CreateFfed(TS ts);

}  // namespace ffed
