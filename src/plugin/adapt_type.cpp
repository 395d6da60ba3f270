// The TSAdapt type "ffed", the default for our TS: a thin adapter over Decide().
#include <petsc/private/tsimpl.h>

#include "plugin/integrator.hpp"
#include "plugin/registration.hpp"

namespace ffed {
namespace {

PetscErrorCode ChooseStep(TSAdapt adapt, TS ts, PetscReal /*h*/, PetscInt *scheme, PetscReal *next_step,
                          PetscBool *accept, PetscReal *error, PetscReal *absolute, PetscReal *relative) {
  return Guard([&] {
    Controller *controller = Integrator::ControllerOf(ts);
    FFED_REQUIRE(controller, Comm(ts), PETSC_ERR_ARG_INCOMP,
                 "-ts_adapt_type ffed needs a step of -ts_type ffed");
    const Decision decision = controller->Ask(adapt->wnormtype);
    Integrator::Of(ts).GetProtocol().NoteErrorAsked();
    *scheme = 0;
    *next_step = decision.next_step;
    *accept = decision.verdict == Verdict::kAccepted ? PETSC_TRUE : PETSC_FALSE;
    *error = decision.error;
    *absolute = *relative = -1;
    if (adapt->timestepjustdecreased > 0) --adapt->timestepjustdecreased;
    if (!adapt->monitor) return;
    FFED_CALL(PetscViewerASCIIPrintf(adapt->monitor,
                                     "      ffed step %3" PetscInt_FMT " next dt=%.3e is set by %s\n",
                                     ts->steps, decision.next_step, Describe(decision.limit)));
  });
}

}  // namespace

PetscErrorCode CreateAdapt(TSAdapt adapt) {
  adapt->ops->choose = ChooseStep;
  return PETSC_SUCCESS;
}

}  // namespace ffed
