// PETSc's errors as exceptions, and its objects as owned ones.
#pragma once

#include <petscts.h>

#include <stdexcept>
#include <string>

namespace battery {

struct PetscFailure : std::runtime_error {
  explicit PetscFailure(PetscErrorCode error)
      : std::runtime_error("PETSc error " + std::to_string(error)), code(error) {}
  PetscErrorCode code;
};

inline void Check(PetscErrorCode code) {
  if (code != 0) throw PetscFailure(code);
}

// For callbacks, since no exception may cross PETSc.
template <typename Body>
PetscErrorCode Guard(const Body &body) noexcept {
  try {
    body();
    return 0;
  } catch (const PetscFailure &failure) {
    return failure.code;
  }
}

template <typename Object, PetscErrorCode (*Destroy)(Object *)>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned &) = delete;
  Owned &operator=(const Owned &) = delete;
  ~Owned() { (void)Destroy(&object_); }

  operator Object() const { return object_; }  // NOLINT(google-explicit-constructor)
  // For the PETSc call that creates the object.
  Object *Out() { return &object_; }

 private:
  Object object_ = nullptr;
};

using OwnedVec = Owned<Vec, VecDestroy>;
using OwnedMat = Owned<Mat, MatDestroy>;
using OwnedTS = Owned<TS, TSDestroy>;

// Replaces the options database until the end of the scope, so that no run sees another's options.
class ScopedOptions {
 public:
  explicit ScopedOptions(const std::string &text) {
    Check(PetscOptionsCreate(options_.Out()));
    Check(PetscOptionsInsertString(options_, text.c_str()));
    Check(PetscOptionsPush(options_));
  }
  ScopedOptions(const ScopedOptions &) = delete;
  ScopedOptions &operator=(const ScopedOptions &) = delete;
  ~ScopedOptions() { (void)PetscOptionsPop(); }

 private:
  Owned<PetscOptions, PetscOptionsDestroy> options_;
};

// The program's own options, to pass on to a run.
inline std::string CommandLineOptions() {
  char *all = nullptr;
  Check(PetscOptionsGetAll(nullptr, &all));
  std::string text = all;
  Check(PetscFree(all));
  return text;
}

}  // namespace battery
