
#include <petsc/private/tsimpl.h>

#include "plugin/integrator.hpp"
#include "plugin/registration.hpp"

namespace ffed {
namespace {

Integrator &Data(TS ts) { return *static_cast<Integrator *>(ts->data); }

OwnedVec &PreparedOutput(TS ts) { return Data(ts).GetLastStep().Prepared(); }

Controller &StartedController(TS ts) {
  Controller *controller = Integrator::ControllerOf(ts);
  FFED_REQUIRE(controller, Comm(ts), PETSC_ERR_ARG_WRONGSTATE, "ffed has not taken a step yet");
  return *controller;
}

PetscErrorCode EvaluateError(TS ts, NormType type, PetscInt *order, PetscReal *error) {
  return Guard([&] {
    if (order) *order = StartedController(ts).Order();
    Data(ts).GetProtocol().NoteErrorAsked();
    *error = StartedController(ts).Ask(type).error;
  });
}

PetscErrorCode RollBack(TS ts) {
  return Guard([&] {
    Vec start = Data(ts).StartOfLastStep();
    FFED_REQUIRE(start, Comm(ts), PETSC_ERR_ARG_WRONGSTATE, "There is no step to roll back");
    FFED_CALL(VecCopy(start, ts->vec_sol));
  });
}

// The SNES of the TS solves nothing for us, but multigrid calls it for the operators of its coarse
// levels. These give it the backward Euler equation whose Jacobian is the matrix that we solve with.
template <typename Evaluate>
PetscErrorCode OnLevelOf(SNES snes, TS ts, Vec y, Evaluate evaluate) {
  return Guard([&] {
    DM level = Fetch(SNESGetDM, snes);
    const Pencil &pencil = StartedController(ts).GetStepper().Models().Jacobian().Operator().GetPencil();
    FFED_REQUIRE(pencil.Linearizations() > 0, Comm(ts), PETSC_ERR_ARG_WRONGSTATE,
                 "ffed does not use the SNES of the TS on this path");
    const Override dm(ts->dm, level);
    const OwnedVec ydot = Duplicate(y);
    evaluate(pencil.Point().t, pencil.Shift(), ydot.Get());
  });
}

PetscErrorCode StageFunction(SNES snes, Vec y, Vec f, TS ts) {
  return OnLevelOf(snes, ts, y, [&](double t, double shift, Vec ydot) {
    FFED_CALL(VecAXPBY(ydot, shift, 0, y));
    FFED_CALL(TSComputeIFunction(ts, t, y, ydot, f, PETSC_FALSE));
  });
}

PetscErrorCode StageJacobian(SNES snes, Vec y, Mat matrix, Mat preconditioning, TS ts) {
  return OnLevelOf(snes, ts, y, [&](double t, double shift, Vec ydot) {
    FFED_CALL(VecZeroEntries(ydot));
    FFED_CALL(TSComputeIJacobian(ts, t, y, ydot, shift, matrix, preconditioning, PETSC_FALSE));
  });
}

PetscErrorCode RefuseAdjoint(TS ts) {
  return Guard([&] { FFED_FAIL(Comm(ts), PETSC_ERR_SUP, "ffed does not support adjoint sensitivities"); });
}

// The TS may be about to take another type, which our TSAdapt cannot serve.
PetscErrorCode Destroy(TS ts) {
  if (ts->adapt && HasType(ts->adapt, TSADAPTFFED)) PetscCall(TSAdaptSetType(ts->adapt, TSADAPTBASIC));
  delete static_cast<Integrator *>(std::exchange(ts->data, nullptr));
  return PetscObjectComposeFunction(Object(ts), "TSDiscGradSetFormulation_C", nullptr);
}

}  // namespace

PetscErrorCode CreateFfed(TS ts) {
  return Guard([&] {
    ts->data = new Integrator(ts);
    ts->ops->setup = [](TS self) { return Guard([&] { Data(self).SetUp(); }); };
    ts->ops->step = [](TS self) { return Guard([&] { Data(self).Step(); }); };
    ts->ops->reset = [](TS self) { return Guard([&] { Data(self).Reset(); }); };
    ts->ops->interpolate = [](TS self, PetscReal t, Vec y) {
      return Guard([&] { Data(self).InterpolateTo(t, y); });
    };
    ts->ops->view = [](TS self, PetscViewer viewer) { return Guard([&] { View(self, viewer); }); };
    ts->ops->load = [](TS self, PetscViewer viewer) { return Guard([&] { Load(self, viewer); }); };
    ts->ops->setfromoptions = [](TS self, compat::OptionItems items) {
      return Guard([&] { SetFromOptions(self, items); });
    };
    ts->ops->evaluatewlte = EvaluateError;
    ts->ops->rollback = RollBack;
    ts->ops->snesfunction = StageFunction;
    ts->ops->snesjacobian = StageJacobian;
    ts->ops->adjointsetup = RefuseAdjoint;
    ts->ops->destroy = Destroy;
    compat::CarryThroughResize<PreparedOutput>(ts);
    ts->default_adapt_type = TSADAPTFFED;
    CaptureDiscGradFormulation(ts);
  });
}

}  // namespace ffed
