// Inside the library a PETSc error travels as an exception. Guard() turns it back into a code
// wherever PETSc or the user calls us, so that no exception crosses C.
#pragma once

#include <exception>
#include <new>

#include "support/compat.hpp"
#include "support/traps.hpp"

namespace ffed {

struct Error {
  PetscErrorCode code;
};

[[noreturn]] inline void Propagate(PetscErrorCode code, int line, const char *function, const char *file) {
  (void)PetscError(PETSC_COMM_SELF, line, function, file, code, PETSC_ERROR_REPEAT, " ");
  throw Error{code};
}

inline void Check(PetscErrorCode code, int line, const char *function, const char *file) {
  if (PetscUnlikely(code != PETSC_SUCCESS)) Propagate(code, line, function, file);
}

template <typename Body>
PetscErrorCode Guard(Body &&body) noexcept {
  const WithoutTraps quiet;
  try {
    body();
    return PETSC_SUCCESS;
  } catch (const Error &error) {
    return error.code;
  } catch (const std::bad_alloc &) {
    return PetscError(PETSC_COMM_SELF, __LINE__, "ffed", __FILE__, PETSC_ERR_MEM, PETSC_ERROR_INITIAL,
                      "ffed ran out of memory");
  } catch (const std::exception &error) {
    return PetscError(PETSC_COMM_SELF, __LINE__, "ffed", __FILE__, PETSC_ERR_LIB, PETSC_ERROR_INITIAL, "%s",
                      error.what());
  }
}

}  // namespace ffed

#define FFED_CALL(...) ::ffed::Check((__VA_ARGS__), __LINE__, __func__, __FILE__)
#define FFED_MPI(...) FFED_CALL((__VA_ARGS__) == MPI_SUCCESS ? PETSC_SUCCESS : PETSC_ERR_MPI)
#define FFED_FAIL(comm, code, ...)                                                               \
  ((void)PetscError(comm, __LINE__, __func__, __FILE__, code, PETSC_ERROR_INITIAL, __VA_ARGS__), \
   throw ::ffed::Error{code})
#define FFED_REQUIRE(condition, comm, code, ...) \
  ((condition) ? (void)0 : (void)(FFED_FAIL(comm, code, __VA_ARGS__)))
