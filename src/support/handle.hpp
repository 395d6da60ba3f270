// Owning handles for PETSc objects.
#pragma once

#include <petsc/private/petscimpl.h>
#include <petscsf.h>
#include <slepcmfn.h>

#include <string>

#include "support/error.hpp"

namespace ffed {

template <typename T>
PetscObject Object(T object) {
  return reinterpret_cast<PetscObject>(object);
}

template <typename T, PetscErrorCode (*Destroy)(T *)>
class Owned {
 public:
  Owned() = default;
  Owned(Owned &&other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Owned &operator=(Owned &&other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~Owned() { Reset(); }

  // A further reference to an object, which may be null.
  static Owned Share(T object) {
    Owned shared;
    FFED_CALL(PetscObjectReference(Object(object)));
    shared.object_ = object;
    return shared;
  }

  operator T() const { return object_; }  // NOLINT(google-explicit-constructor): stands in for T
  T Get() const { return object_; }
  // Where a PETSc constructor puts its result.
  T *Out() {
    Reset();
    return &object_;
  }
  T Release() { return std::exchange(object_, nullptr); }
  void Reset() noexcept {
    if (object_) (void)Destroy(&object_);
    object_ = nullptr;
  }

 private:
  T object_ = nullptr;
};

using OwnedVec = Owned<Vec, VecDestroy>;
using OwnedMat = Owned<Mat, MatDestroy>;
using OwnedKSP = Owned<KSP, KSPDestroy>;
using OwnedSNES = Owned<SNES, SNESDestroy>;
using OwnedMFN = Owned<MFN, MFNDestroy>;
using OwnedSF = Owned<PetscSF, PetscSFDestroy>;
using OwnedViewer = Owned<PetscViewer, PetscViewerDestroy>;

template <typename T>
MPI_Comm Comm(T object) {
  return PetscObjectComm(Object(object));
}

template <typename T>
const char *TypeName(T object, const char *untyped = "none") {
  return object && Object(object)->type_name ? Object(object)->type_name : untyped;
}

template <typename T>
bool HasType(T object, const char *type) {
  PetscBool match = PETSC_FALSE;
  FFED_CALL(PetscObjectTypeCompare(Object(object), type, &match));
  return match == PETSC_TRUE;
}

template <typename T, typename... Types>
bool HasAnyType(T object, Types... types) {
  return (HasType(object, types) || ...);
}

// Whether its type is the given one or a subclass, as seqaijperm is of seqaij.
template <typename T, typename... Types>
bool HasBaseType(T object, Types... types) {
  PetscBool match = PETSC_FALSE;
  FFED_CALL(PetscObjectBaseTypeCompareAny(Object(object), &match, types..., ""));
  return match == PETSC_TRUE;
}

template <typename T>
std::string Prefix(T object) {
  const char *prefix = nullptr;
  FFED_CALL(PetscObjectGetOptionsPrefix(Object(object), &prefix));
  return prefix ? prefix : "";
}

// What a PETSc getter such as TSGetDM gives.
template <typename Owner, typename Value>
Value Fetch(PetscErrorCode (*get)(Owner, Value *), Owner owner) {
  Value value{};
  FFED_CALL(get(owner, &value));
  return value;
}

// The same for one with two results, such as MatGetSize.
template <typename Owner, typename Value>
std::pair<Value, Value> Fetch(PetscErrorCode (*get)(Owner, Value *, Value *), Owner owner) {
  std::pair<Value, Value> values{};
  FFED_CALL(get(owner, &values.first, &values.second));
  return values;
}

inline DM DmOf(TS ts) { return Fetch(TSGetDM, ts); }
inline SNES SnesOf(TS ts) { return Fetch(TSGetSNES, ts); }
inline KSP KspOf(TS ts) { return Fetch(SNESGetKSP, SnesOf(ts)); }
inline PC PcOf(KSP ksp) { return Fetch(KSPGetPC, ksp); }
inline bool HasOwnPreconditioner(TS ts) { return HasAnyType(PcOf(KspOf(ts)), PCSHELL, "python"); }

// Makes child, a KSP, SNES or MFN, read the options database of parent, under its prefix and then suffix.
void InheritOptions(PetscObject parent, PetscObject child, const char *suffix);

// Identifies the contents of an object: it differs once the object is replaced or changed.
using Revision = std::pair<PetscObjectId, PetscObjectState>;
Revision RevisionOf(PetscObject object);

// The T composed on an object under key, or null.
template <typename T>
T *Attached(PetscObject object, const char *key) {
  PetscObject container = nullptr;
  void *pointer = nullptr;
  FFED_CALL(PetscObjectQuery(object, key, &container));
  if (container) FFED_CALL(PetscContainerGetPointer(reinterpret_cast<PetscContainer>(container), &pointer));
  return static_cast<T *>(pointer);
}

// Composes a new T on an object, which then owns it.
template <typename T, typename... Arguments>
T &Attach(PetscObject object, const char *key, Arguments &&...arguments) {
  Owned<PetscContainer, PetscContainerDestroy> container;
  FFED_CALL(PetscContainerCreate(PETSC_COMM_SELF, container.Out()));
  auto *value = new T(std::forward<Arguments>(arguments)...);
  FFED_CALL(compat::ContainerAdopt(container, value));
  FFED_CALL(PetscObjectCompose(object, key, Object(container.Get())));
  return *value;
}

// Gives a variable another value until the end of the scope.
template <typename T>
class Override : NonCopyable {
 public:
  Override(T &variable, T value) : variable_(variable), saved_(std::exchange(variable, value)) {}
  ~Override() { variable_ = saved_; }

 private:
  T &variable_;
  T saved_;
};

}  // namespace ffed
