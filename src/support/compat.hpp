// Every difference between PETSc releases that the project meets.
#pragma once

#include <petscts.h>

#include <utility>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "ffed needs a PETSc with real, double-precision scalars"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

// The member of a SNES that SNESSetFunctionDomainError() sets.
#if PETSC_VERSION_LT(3, 25, 0)
#define FFED_SNES_DOMAIN_ERROR domainerror
#define FFED_SNES_DIVERGED_NAN SNES_DIVERGED_FNORM_NAN
#else
#define FFED_SNES_DOMAIN_ERROR functiondomainerror
#define FFED_SNES_DIVERGED_NAN SNES_DIVERGED_FUNCTION_NANORINF
#endif

namespace ffed::compat {

#if PETSC_VERSION_LT(3, 23, 0)
using OptionItems = PetscOptionItems *;
#else
using OptionItems = PetscOptionItems;
#endif

inline constexpr PetscInt kMaxInt = PETSC_MAX_INT;

template <typename Function>
PetscErrorCode MatShellSet(Mat shell, MatOperation operation, Function *function) {
#if PETSC_VERSION_LT(3, 24, 0)
  using Erased = void();
#else
  using Erased = PetscErrorCodeFn;
#endif
  return MatShellSetOperation(shell, operation,
                              reinterpret_cast<Erased *>(reinterpret_cast<void (*)()>(function)));
}

inline PetscErrorCode MatFDColoringSet(MatFDColoring colouring,
                                       PetscErrorCode (*function)(void *, Vec, Vec, void *), void *context) {
#if PETSC_VERSION_LT(3, 24, 0)
  return MatFDColoringSetFunction(
      colouring, reinterpret_cast<PetscErrorCode (*)()>(reinterpret_cast<void (*)()>(function)), context);
#else
  return MatFDColoringSetFunction(colouring, function, context);
#endif
}

// Gives the KSP a DM for its grids and fields, but not for its operators.
inline PetscErrorCode KSPSetPassiveDM(KSP ksp, DM dm) {
  PetscCall(KSPSetDM(ksp, dm));
#if PETSC_VERSION_LT(3, 25, 0)
  return KSPSetDMActive(ksp, PETSC_FALSE);
#else
  return KSPSetDMActive(ksp, KSP_DMACTIVE_ALL, PETSC_FALSE);
#endif
}

// Makes the container own object, which came from new.
template <typename T>
PetscErrorCode ContainerAdopt(PetscContainer container, T *object) {
  PetscCall(PetscContainerSetPointer(container, object));
#if PETSC_VERSION_LT(3, 23, 0)
  return PetscContainerSetUserDestroy(container, [](void *pointer) -> PetscErrorCode {
    delete static_cast<T *>(pointer);
    return PETSC_SUCCESS;
  });
#else
  return PetscContainerSetCtxDestroy(container, [](auto *pointer) -> PetscErrorCode {
    delete *reinterpret_cast<T **>(pointer);
    return PETSC_SUCCESS;
  });
#endif
}

// Releases a viewer that came from PetscOptionsViewer().
inline PetscErrorCode ReleaseOptionsViewer(PetscViewer *viewer) {
#if PETSC_VERSION_GE(3, 21, 0) && PETSC_VERSION_LT(3, 22, 0)
  return PetscOptionsRestoreViewer(viewer);
#else
  return PetscViewerDestroy(viewer);
#endif
}

inline PetscErrorCode GetTimeSpanSolutions(TS ts, PetscInt *count, Vec **states) {
#if PETSC_VERSION_LT(3, 23, 0)
  return TSGetTimeSpanSolutions(ts, count, states);
#else
  return TSGetEvaluationSolutions(ts, count, nullptr, states);
#endif
}

// These three need tsimpl.h, and so are templates. The first gives the points of the time span.
template <typename Ts>
std::pair<const PetscReal *, const PetscReal *> OutputTimes(Ts ts) {
#if PETSC_VERSION_LT(3, 23, 0)
  if (ts->tspan) return {ts->tspan->span_times, ts->tspan->span_times + ts->tspan->num_span_times};
#else
  if (auto *span = ts->eval_times) return {span->time_points, span->time_points + span->num_time_points};
#endif
  return {};
}

// How near to a point counts as on it, before a step of h.
template <typename Ts>
PetscReal OutputTolerance(Ts ts, PetscReal h) {
#if PETSC_VERSION_LT(3, 23, 0)
  const auto *span = ts->tspan;
#else
  const auto *span = ts->eval_times;
#endif
  return span ? span->reltol * h + span->abstol : 0;
}

// The step that a point has cut short, or 0.
template <typename Adapt>
PetscReal &InterruptedStep(Adapt adapt) {
#if PETSC_VERSION_LT(3, 23, 0)
  return adapt->dt_span_cached;
#else
  return adapt->dt_eval_times_cached;
#endif
}

// Has TSResize() carry the vector that Find gives, if it is not null, over to the new mesh.
template <auto Find, typename Ts>
void CarryThroughResize([[maybe_unused]] Ts ts) {
#if PETSC_VERSION_GE(3, 20, 0)
  ts->ops->resizeregister = [](TS self, PetscBool before) -> PetscErrorCode {
    constexpr const char *kName = "ts:ffed:carried";
    auto &vector = Find(self);
    if (!vector) return PETSC_SUCCESS;
    if (before) return TSResizeRegisterVec(self, kName, vector);
    Vec carried = nullptr;
    PetscCall(TSResizeRetrieveVec(self, kName, &carried));
    PetscCall(PetscObjectReference(reinterpret_cast<PetscObject>(carried)));
    *vector.Out() = carried;
    return PETSC_SUCCESS;
  };
#endif
}

// Whether failures has reached the TS's max_snes_failures.
inline bool FailureLimitReached(PetscInt failures, PetscInt limit) {
#if PETSC_VERSION_LT(3, 22, 0)
  return limit > 0 && failures >= limit;
#else
  return limit >= 0 && failures >= limit;
#endif
}

}  // namespace ffed::compat
