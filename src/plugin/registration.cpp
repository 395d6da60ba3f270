#include "plugin/registration.hpp"

#include <petsc/private/tsimpl.h>

#include <map>

#include "linear/krylov/matrix_function.hpp"
#include "plugin/declared_callbacks.hpp"
#include "plugin/problem.hpp"
#include "step/mixing_snes.hpp"
#include "support/log.hpp"

namespace ffed {
namespace {

using Structure = decltype(DiscGradFormulation::structure);
using Functional = decltype(DiscGradFormulation::functional);
using Gradient = decltype(DiscGradFormulation::gradient);
using SetFormulation = PetscErrorCode (*)(TS, Structure, Functional, Gradient, void *);

// It is reset by PetscFinalize(), after which a program may start PETSc again.
struct PackageState {
  bool registered = false;
  bool registered_with_slepc = false;
  bool started_slepc = false;
  PetscBool cited = PETSC_FALSE;
  PetscErrorCode (*create_discgrad)(TS) = nullptr;
  SetFormulation set_discgrad_formulation = nullptr;
  std::map<std::string, PetscErrorCode (*)(TS)> followed_types;
} registry;

PetscErrorCode Finalize() {
  PetscBool slepc_is_up = PETSC_FALSE;
  PetscCall(SlepcInitialized(&slepc_is_up));
  const bool ours_to_finalize = registry.started_slepc && slepc_is_up;
  registry = {};
  return ours_to_finalize ? SlepcFinalize() : PETSC_SUCCESS;
}

PetscErrorCode RecordFormulation(TS ts, Structure structure, Functional functional, Gradient gradient,
                                 void *context) {
  return Guard([&] {
    EditProblem(ts).declaration.discgrad = {structure, functional, gradient, context};
    if (HasType(ts, TSDISCGRAD))
      FFED_CALL(registry.set_discgrad_formulation(ts, structure, functional, gradient, context));
  });
}

// A program that sets the type discgrad and its formulation before it reads the options would lose the
// formulation when -ts_type ffed replaces the type, so we listen in on discgrad too.
PetscErrorCode CreateDiscGrad(TS ts) {
  return Guard([&] {
    FFED_CALL(registry.create_discgrad(ts));
    FFED_CALL(PetscObjectQueryFunction(Object(ts), "TSDiscGradSetFormulation_C",
                                       &registry.set_discgrad_formulation));
    CaptureDiscGradFormulation(ts);
  });
}

PetscErrorCode CreateFollowedType(TS ts) {
  return Guard([&] {
    FFED_CALL(registry.followed_types.at(Object(ts)->type_name)(ts));
    FitDeclaredCallbacksToType(ts);
  });
}

}  // namespace

// PETSc has no hook for it, so each type's constructor is wrapped.
void FollowTypeChanges() {
  const char **listed = nullptr;
  int count = 0;
  FFED_CALL(PetscFunctionListGet(TSList, &listed, &count));
  // Older releases count a null at the end.
  const std::vector<std::string> names(listed, std::find(listed, listed + count, nullptr));
  FFED_CALL(PetscFree(listed));
  for (const std::string &name : names) {
    if (registry.followed_types.count(name) > 0) continue;
    FFED_CALL(PetscFunctionListFind(TSList, name.c_str(), &registry.followed_types[name]));
    FFED_CALL(TSRegister(name.c_str(), CreateFollowedType));
  }
}

void CaptureDiscGradFormulation(TS ts) {
  FFED_CALL(PetscObjectComposeFunction(Object(ts), "TSDiscGradSetFormulation_C", RecordFormulation));
}

void RegisterPackage() {
  if (std::exchange(registry.registered, true)) return;
  FFED_CALL(TSRegister(TSFFED, CreateFfed));
  FFED_CALL(PetscFunctionListFind(TSList, TSDISCGRAD, &registry.create_discgrad));
  if (registry.create_discgrad) FFED_CALL(TSRegister(TSDISCGRAD, CreateDiscGrad));
  FFED_CALL(TSAdaptRegister(TSADAPTFFED, CreateAdapt));
  RegisterMixingSnes();
  RegisterPhases();
  FFED_CALL(PetscRegisterFinalize(Finalize));
}

void RegisterWithSlepc() {
  PetscBool slepc_is_up = PETSC_FALSE;
  FFED_CALL(SlepcInitialized(&slepc_is_up));
  if (!slepc_is_up) {
    FFED_CALL(SlepcInitializeNoArguments());
    registry.started_slepc = true;
  }
  if (!std::exchange(registry.registered_with_slepc, true)) RegisterMfnTypes();
}

void RegisterCitation() {
  FFED_CALL(PetscCitationsRegister(
      "@misc{WangLiWuFFED,\n"
      "  author = {Bin Wang and Ting Li and Yajun Wu},\n"
      "  title  = {Arbitrary-order functionally fitted energy-diminishing methods for gradient systems}\n"
      "}\n"
      "@misc{ffed,\n"
      "  author = {{The ffed developers}},\n"
      "  title  = {ffed: energy-diminishing time integrators for {PETSc}},\n"
      "  note   = {Version " FFED_VERSION
      "}\n"
      "}\n",
      &registry.cited));
}

}  // namespace ffed

PetscErrorCode TSFFEDInitializePackage() { return ffed::Guard(ffed::RegisterPackage); }

// What -dll_append calls. PETSc derives the name from that of the file.
FFED_EXTERN PetscErrorCode PetscDLLibraryRegister_ffed() { return TSFFEDInitializePackage(); }
