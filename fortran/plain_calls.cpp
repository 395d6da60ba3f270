// The Fortran entry points of the functions that take no callback.
#include <algorithm>

#include "stub.hpp"

// NOLINTBEGIN(bugprone-macro-parentheses): Type is a type.
#define FFED_SETTER(name, function, Type) \
  FFED_STUB(name)(TS * ts, Type * value, PetscErrorCode * ierr) { *ierr = function(*ts, *value); }
#define FFED_GETTER(name, function, Type) \
  FFED_STUB(name)(TS * ts, Type * value, PetscErrorCode * ierr) { *ierr = function(*ts, value); }
// NOLINTEND(bugprone-macro-parentheses)

FFED_SETTER(tsffedsetstages, TSFFEDSetStages, PetscInt)
FFED_GETTER(tsffedgetstages, TSFFEDGetStages, PetscInt)
FFED_SETTER(tsffedsetquadraturepoints, TSFFEDSetQuadraturePoints, PetscInt)
FFED_GETTER(tsffedgetquadraturepoints, TSFFEDGetQuadraturePoints, PetscInt)
FFED_SETTER(tsffedsetdegree, TSFFEDSetDegree, PetscInt)
FFED_GETTER(tsffedgetdegree, TSFFEDGetDegree, PetscInt)
FFED_SETTER(tsffedsetmethod, TSFFEDSetMethod, TSFFEDMethod)
FFED_GETTER(tsffedgetmethod, TSFFEDGetMethod, TSFFEDMethod)
FFED_SETTER(tsffedsetform, TSFFEDSetForm, TSFFEDForm)
FFED_GETTER(tsffedgetform, TSFFEDGetForm, TSFFEDForm)
FFED_SETTER(tsffedsetspace, TSFFEDSetSpace, TSFFEDSpace)
FFED_GETTER(tsffedgetspace, TSFFEDGetSpace, TSFFEDSpace)
FFED_SETTER(tsffedsetfrequency, TSFFEDSetFrequency, PetscReal)
FFED_GETTER(tsffedgetfrequency, TSFFEDGetFrequency, PetscReal)
FFED_SETTER(tsffedsetrate, TSFFEDSetRate, PetscReal)
FFED_GETTER(tsffedgetrate, TSFFEDGetRate, PetscReal)
FFED_SETTER(tsffedsetdenseoutput, TSFFEDSetDenseOutput, TSFFEDDenseOutput)
FFED_GETTER(tsffedgetdenseoutput, TSFFEDGetDenseOutput, TSFFEDDenseOutput)
FFED_SETTER(tsffedsetlinearmodel, TSFFEDSetLinearModel, TSFFEDLinearModel)
FFED_GETTER(tsffedgetlinearmodel, TSFFEDGetLinearModel, TSFFEDLinearModel)
FFED_SETTER(tsffedsetusefft, TSFFEDSetUseFFT, PetscBool)
FFED_GETTER(tsffedgetusefft, TSFFEDGetUseFFT, PetscBool)
FFED_GETTER(tsffedgetfftactive, TSFFEDGetFFTActive, PetscBool)
FFED_SETTER(tsffedsetshift, TSFFEDSetShift, PetscReal)
FFED_GETTER(tsffedgetshift, TSFFEDGetShift, PetscReal)
FFED_GETTER(tsffedgetsnes, TSFFEDGetSNES, SNES)
FFED_GETTER(tsffedgetmfn, TSFFEDGetMFN, MFN)
FFED_SETTER(tsffedsetmassmatrix, TSFFEDSetMassMatrix, Mat)
FFED_SETTER(tsffedsetmobility, TSFFEDSetMobility, Mat)
FFED_SETTER(tsffedsetenergyscale, TSFFEDSetEnergyScale, PetscReal)
FFED_GETTER(tsffedgetenergyscale, TSFFEDGetEnergyScale, PetscReal)
FFED_GETTER(tsffedgetdissipation, TSFFEDGetDissipation, PetscReal)
FFED_SETTER(tsffedsetenergyguard, TSFFEDSetEnergyGuard, PetscBool)
FFED_GETTER(tsffedgetenergyguard, TSFFEDGetEnergyGuard, PetscBool)
FFED_GETTER(tsffedgetenergyguardcount, TSFFEDGetEnergyGuardCount, PetscInt)
FFED_GETTER(tsffedgetmonitorenergy, TSFFEDGetMonitorEnergy, PetscViewer)
FFED_SETTER(tsffedsettestgradient, TSFFEDSetTestGradient, PetscBool)
FFED_GETTER(tsffedgettestgradient, TSFFEDGetTestGradient, PetscBool)

FFED_STUB(tsffedinitializepackage)(PetscErrorCode *ierr) { *ierr = TSFFEDInitializePackage(); }

FFED_STUB(tsffedsetnodes)(TS *ts, PetscInt *count, PetscReal *nodes, PetscErrorCode *ierr) {
  *ierr = TSFFEDSetNodes(*ts, *count, nodes);
}

FFED_STUB(tsffedgetnodes)(TS *ts, PetscInt *count, PetscReal *nodes, PetscErrorCode *ierr) {
  const PetscReal *kept = nullptr;
  *ierr = TSFFEDGetNodes(*ts, count, &kept);
  if (*ierr == 0) std::copy_n(kept, *count, nodes);
}

FFED_STUB(tsffedcomputeenergy)(TS *ts, Vec *y, PetscReal *energy, PetscErrorCode *ierr) {
  *ierr = TSFFEDComputeEnergy(*ts, *y, energy);
}

// In Fortran, PETSC_VIEWER_STDOUT_WORLD and its like are codes and not objects.
FFED_STUB(tsffedsetmonitorenergy)(TS *ts, PetscViewer *given, PetscErrorCode *ierr) {
  PetscViewer viewer = nullptr;
  PetscPatchDefaultViewers_Fortran(given, viewer);
  *ierr = TSFFEDSetMonitorEnergy(*ts, viewer);
}
