// Owning handles, so that an early return through PetscCall() leaks nothing.
#pragma once

#include <petscfe.h>
#include <petscsf.h>
#include <petscts.h>

#include "common/program.hpp"

namespace examples {

template <class Object, PetscErrorCode (*Destroy)(Object *)>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned &) = delete;
  Owned &operator=(const Owned &) = delete;
  ~Owned() {
    if (!IsAborting()) (void)Destroy(&object_);  // Destruction is collective.
  }

  operator Object() const { return object_; }  // NOLINT(google-explicit-constructor)
  [[nodiscard]] PetscObject AsObject() const { return reinterpret_cast<PetscObject>(object_); }
  // For the PETSc call that creates the object.
  Object *Out() { return &object_; }

 private:
  Object object_ = nullptr;
};

using OwnedDM = Owned<DM, DMDestroy>;
using OwnedFE = Owned<PetscFE, PetscFEDestroy>;
using OwnedIS = Owned<IS, ISDestroy>;
using OwnedKSP = Owned<KSP, KSPDestroy>;
using OwnedMat = Owned<Mat, MatDestroy>;
using OwnedScatter = Owned<VecScatter, VecScatterDestroy>;
using OwnedSF = Owned<PetscSF, PetscSFDestroy>;
using OwnedTS = Owned<TS, TSDestroy>;
using OwnedVec = Owned<Vec, VecDestroy>;

}  // namespace examples
