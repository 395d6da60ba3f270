#include "battery/reference/runge_kutta.hpp"

#include "battery/host/petsc.hpp"
#include "battery/problems/equations.hpp"

namespace battery {
namespace {

constexpr double kExplicitTolerance = 1e-14;
// A seed below the tolerance escapes error control, so the steps must be short enough for it anyway.
constexpr double kLeastExplicitSteps = 500;

// A DAE becomes the ODE of its differential fields.
PetscErrorCode ExplicitVelocity(TS, PetscReal time, Vec y, Vec velocity, void *context) {
  const auto &equations = *static_cast<const Equations *>(context);
  const Problem &problem = equations.Posed();
  return Guard([&] {
    const PetscScalar *values = nullptr;
    Check(VecGetArrayRead(y, &values));
    State state(values, values + problem.Size());
    Check(VecRestoreArrayRead(y, &values));
    equations.SolveAlgebraic(time, state.data());

    PetscScalar *f = nullptr;
    Check(VecGetArrayWrite(velocity, &f));
    for (int cell = 0; cell < problem.grid.Count(); ++cell)
      equations.Rate(time, state.data(), cell, f + cell * problem.fields);
    for (int k = 0; problem.IsImplicit() && k < problem.Size(); ++k) {
      const double mass = equations.Mass(k % problem.fields, state[k]).value;
      f[k] = mass == 0 ? 0 : f[k] / mass;
    }
    Check(VecRestoreArrayWrite(velocity, &f));
  });
}

}  // namespace

State SolveByRungeKutta(const Problem &problem, const std::string &type) {
  const ScopedOptions options("-ts_type rk -ts_max_reject -1 -ts_rk_type " + type);
  Equations equations(problem);
  State state = equations.Start();
  const double longest_step = problem.end / kLeastExplicitSteps;

  OwnedVec y;
  OwnedTS ts;
  TSAdapt adapt = nullptr;
  Check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, problem.Size(), state.data(), y.Out()));
  Check(TSCreate(PETSC_COMM_SELF, ts.Out()));
  Check(TSSetRHSFunction(ts, nullptr, ExplicitVelocity, &equations));
  Check(TSSetTimeStep(ts, std::min(problem.first_step, longest_step)));
  Check(TSSetMaxTime(ts, problem.end));
  Check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  Check(
      TSSetTolerances(ts, kExplicitTolerance * problem.absolute_scale, nullptr, kExplicitTolerance, nullptr));
  Check(TSSetFromOptions(ts));
  Check(TSGetAdapt(ts, &adapt));
  Check(TSAdaptSetStepLimits(adapt, 0, longest_step));
  Check(TSSolve(ts, y));
  equations.SolveAlgebraic(problem.end, state.data());
  return state;
}

}  // namespace battery
