// The energy functions of ffed.h, and the energy monitor.
#include "plugin/integrator.hpp"

using ffed::Comm;
using ffed::EditProblem;
using ffed::Guard;
using ffed::ProblemOf;

namespace {

double EnergyOf(TS ts, Vec y) {
  ffed::Problem &problem = ProblemOf(ts);
  FFED_REQUIRE(ffed::Energy::IsKnown(problem.declaration), Comm(ts), PETSC_ERR_ARG_WRONGSTATE,
               "No energy is known; call TSFFEDSetEnergy() or TSFFEDSetGradientSystem()");
  return problem.Work(ts, y).energy.Compute(y);
}

// Without the energy identity, the dissipation is the fall in energy.
PetscErrorCode MonitorEnergy(TS ts, PetscInt step, PetscReal t, Vec y, void * /*context*/) {
  return Guard([&] {
    PetscViewer viewer = ProblemOf(ts).energy_viewer;
    if (!viewer) return;
    ffed::Controller *controller = ffed::Integrator::ControllerOf(ts);
    const double energy = EnergyOf(ts, y);
    double dissipation = 0;
    if (controller && controller->GetStepper().HasAccepted() && step != 0) {
      dissipation = step > 0 ? controller->Dissipation() : ffed::kNaN;
      if (std::isnan(dissipation))
        dissipation = EnergyOf(ts, controller->GetStepper().Accepted().y0) - energy;
    }
    FFED_CALL(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT " TS time %.9e energy %.15e dissipation %.9e\n",
                                     step, t, energy, dissipation));
  });
}

}  // namespace

PetscErrorCode TSFFEDSetEnergy(TS ts, TSFFEDEnergyFn *energy, void *ctx) {
  return Guard([&] { EditProblem(ts).declaration.energy = {energy, ctx}; });
}

PetscErrorCode TSFFEDSetEnergyScale(TS ts, PetscReal scale) {
  return Guard([&] {
    ffed::Problem &problem = EditProblem(ts);
    FFED_REQUIRE(scale > 0 && std::isfinite(scale), Comm(ts), PETSC_ERR_ARG_OUTOFRANGE,
                 "The energy scale must be positive, not %g", scale);
    problem.declaration.energy_scale = scale;
  });
}

PetscErrorCode TSFFEDGetEnergyScale(TS ts, PetscReal *scale) {
  return Guard([&] { *scale = ProblemOf(ts).declaration.energy_scale; });
}

PetscErrorCode TSFFEDComputeEnergy(TS ts, Vec y, PetscReal *energy) {
  return Guard([&] { *energy = EnergyOf(ts, y); });
}

PetscErrorCode TSFFEDGetDissipation(TS ts, PetscReal *dissipation) {
  return Guard([&] {
    ffed::Controller *controller = ffed::Integrator::Of(ts).GetController();
    *dissipation = controller && controller->GetStepper().HasAccepted() ? controller->Dissipation() : 0;
  });
}

PetscErrorCode TSFFEDGetEnergyGuardCount(TS ts, PetscInt *count) {
  return Guard([&] { *count = ffed::Integrator::Of(ts).GuardCount(); });
}

PetscErrorCode TSFFEDSetMonitorEnergy(TS ts, PetscViewer viewer) {
  return Guard([&] {
    ffed::Problem &problem = ProblemOf(ts);
    FFED_REQUIRE(!viewer || ffed::HasType(viewer, PETSCVIEWERASCII), Comm(ts), PETSC_ERR_ARG_WRONG,
                 "-ts_ffed_monitor_energy needs an ascii viewer, not %s", ffed::Object(viewer)->type_name);
    problem.energy_viewer = ffed::OwnedViewer::Share(viewer);
    // PETSc ignores a monitor that the TS already has.
    if (viewer) FFED_CALL(TSMonitorSet(ts, MonitorEnergy, nullptr, nullptr));
  });
}

PetscErrorCode TSFFEDGetMonitorEnergy(TS ts, PetscViewer *viewer) {
  return Guard([&] { *viewer = ProblemOf(ts).energy_viewer; });
}
