// Checked reading of PETSc options. Each reader leaves the default in place when its option is
// absent, shows in -help, and refuses a bad value with a message that names the option.
#pragma once

#include <petscsys.h>

#include <map>
#include <string>
#include <vector>

namespace examples {

enum class Range { kAny, kNonNegative, kPositive };

// The values that define a problem, by option name. A checkpoint must match them.
using Settings = std::map<std::string, std::string>;

PetscErrorCode ReadOption(const char *name, const char *help, Range range, PetscReal *value);
PetscErrorCode ReadOption(const char *name, const char *help, Range range, PetscInt *value);
PetscErrorCode ReadOption(const char *name, const char *help, Range range, std::vector<PetscReal> *values);
PetscErrorCode ReadOption(const char *name, const char *help, Range range, std::vector<PetscInt> *values);

// As ReadOption(), and records the value.
PetscErrorCode ReadSetting(const char *name, const char *help, Range range, PetscReal *value,
                           Settings *settings);

PetscErrorCode ReadChoice(const char *name, const char *help, const std::vector<std::string> &choices,
                          std::string *value);
PetscErrorCode ReadChoice(const char *name, const char *help, const std::vector<std::string> &choices,
                          std::vector<std::string> *values);

PetscErrorCode ReadPath(const char *name, const char *help, std::string *path);

// The option as typed, which may be empty, and whether it was given at all. A null help hides it.
PetscErrorCode ReadText(const char *name, const char *help, std::string *text, bool *given);

// Sets one of PETSc's own options unless the user has.
PetscErrorCode SetDefaultOption(const char *name, const char *value);

}  // namespace examples
