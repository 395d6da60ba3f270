// TSView() and TSLoad().
#pragma once

#include <petscts.h>

namespace ffed {

void View(TS ts, PetscViewer viewer);
void Load(TS ts, PetscViewer viewer);

}  // namespace ffed
