#include "plugin/declared_callbacks.hpp"

#include <petsc/private/snesimpl.h>
#include <petsc/private/tsimpl.h>

#include "plugin/problem.hpp"
#include "plugin/registration.hpp"

namespace ffed {
namespace {

constexpr const char *kSetUpKey = "TSFFEDSetUpOfType_C";

PetscErrorCode ImplicitFunction(TS caller, PetscReal t, Vec y, Vec ydot, Vec f, void *context);
PetscErrorCode RightHandSide(TS caller, PetscReal t, Vec y, Vec f, void *context);

bool IsExplicit(TS ts) { return HasAnyType(ts, TSRK, TSEULER, TSSSP, TSMPRK, TSGLEE); }

// PETSc's IMEX methods add the right-hand side to y' as it is, which is right only without a mass matrix.
bool IsImex(TS ts) {
  PetscBool fully_implicit = PETSC_FALSE;
  if (HasType(ts, TSARKIMEX)) FFED_CALL(TSARKIMEXGetFullyImplicit(ts, &fully_implicit));
  return HasAnyType(ts, TSARKIMEX, TSEIMEX) && !fully_implicit && !ProblemOf(ts).declaration.mass.matrix;
}

// The callbacks lie on the DM, which may outlive their TS or serve another. A TS without a declaration, such
// as the clone with which some types start, follows the one that installed them, unless it has its own.
TS FindOwner(TS caller, void *context) {
  if (IsDeclared(caller)) return caller;
  TS installer = static_cast<TS>(context);
  if (!IsDeclared(installer)) return nullptr;
  const auto &ops = *Fetch(DMGetDMTS, DmOf(caller))->ops;
  const bool has_its_own = (ops.ifunction && ops.ifunction != ImplicitFunction) ||
                           (ops.rhsfunction && ops.rhsfunction != RightHandSide);
  return !has_its_own || caller->adapt == installer->adapt ? installer : nullptr;
}

TS Owner(TS caller, void *context) {
  TS owner = FindOwner(caller, context);
  FFED_REQUIRE(owner, Comm(caller), PETSC_ERR_ARG_WRONGSTATE,
               "The DM holds the gradient system of another TS. Give this one a DM of its own, by DMClone()");
  return owner;
}

DeclaredWork &WorkOf(TS ts, Vec y) {
  FFED_REQUIRE(IsDeclared(ts), Comm(y), PETSC_ERR_ARG_WRONGSTATE, "The TS has no declared gradient system");
  return ProblemOf(ts).Work(ts, y);
}

PetscErrorCode ImplicitFunction(TS caller, PetscReal t, Vec y, Vec ydot, Vec f, void *context) {
  return Guard([&] {
    TS ts = Owner(caller, context);
    const Override clock(ts->ptime, t);
    const unsigned terms =
        IsImex(ts) ? GradientSystem::kInertia | GradientSystem::kLinear : GradientSystem::kAll;
    WorkOf(ts, y).system.Evaluate(terms, t, y, ydot, f);
  });
}

PetscErrorCode RightHandSide(TS caller, PetscReal t, Vec y, Vec f, void *context) {
  return Guard([&] {
    TS ts = Owner(caller, context);
    const Override clock(ts->ptime, t);
    const bool is_alone = IsExplicit(ts) || !Fetch(DMGetDMTS, DmOf(caller))->ops->ifunction;
    if (!is_alone && !IsImex(ts)) return FFED_CALL(VecZeroEntries(f));
    DeclaredWork &work = WorkOf(ts, y);
    const unsigned terms =
        is_alone ? GradientSystem::kLinear | GradientSystem::kNonlinear : GradientSystem::kNonlinear;
    work.system.Evaluate(terms, t, y, nullptr, f);
    FFED_CALL(VecScale(f, -1));
    StateMatrix &mass = ProblemOf(ts).declaration.mass;
    if (!is_alone || !mass.matrix) return;
    if (mass.Varies() || !OnAllRanks(Comm(ts), !work.mass_watch.HasChanged(mass.matrix, y)))
      work.mass.Set(mass.At(ts, y));
    FFED_REQUIRE(work.mass_solver.SolveInPlace(f), Comm(ts), PETSC_ERR_NOT_CONVERGED,
                 "The solve with the mass matrix failed");
  });
}

// The matrices start as empty stand-ins, so that a run that never needs them never builds them.
void Overwrite(Mat target, Mat source) {
  auto *pattern = Attached<Revision>(Object(target), "ffed_pattern");
  const Revision current = PatternOf(source);
  if (pattern && *pattern == current) return FFED_CALL(MatCopy(source, target, SAME_NONZERO_PATTERN));
  Mat copy = nullptr;
  FFED_CALL(MatDuplicate(source, MAT_COPY_VALUES, &copy));
  FFED_CALL(MatHeaderReplace(target, &copy));
  Attach<Revision>(Object(target), "ffed_pattern", current);
}

PetscErrorCode ImplicitJacobian(TS caller, PetscReal t, Vec y, Vec /*ydot*/, PetscReal shift, Mat matrix,
                                Mat preconditioning, void *context) {
  return Guard([&] {
    TS ts = Owner(caller, context);
    const Override clock(ts->ptime, t);
    DeclaredWork &work = WorkOf(ts, y);
    FFED_CALL(VecCopy(y, Lazily(work.frozen_state, y)));
    work.frozen_time = t;
    work.shift = shift;
    work.jacobian.Freeze(work.frozen_state, TypicalSize(y), !IsImex(ts));
    if (GradientJacobian::HasAssembledOperators(ProblemOf(ts).declaration))
      Overwrite(preconditioning, work.jacobian.Assemble(shift));
    if (!HasEntries(matrix)) FinishAssembly(matrix);
  });
}

// A vector with the layout of the state, or null if nothing shows that yet.
OwnedVec FindLayout(TS ts, const Declaration &declaration) {
  OwnedVec layout;
  for (Mat matrix : {declaration.quadratic.Get(), declaration.mobility.matrix.Get(),
                     declaration.mass.matrix.Get(), declaration.hessian.matrix.Get()}) {
    if (matrix && !layout && HasSize(matrix)) FFED_CALL(MatCreateVecs(matrix, layout.Out(), nullptr));
  }
  return layout ? std::move(layout) : OwnedVec::Share(ts->vec_sol);
}

void InstallJacobian(TS ts) {
  const Declaration &declaration = ProblemOf(ts).declaration;
  const OwnedVec layout = FindLayout(ts, declaration);
  // Without a layout PETSc makes the matrix, and the first call replaces it.
  if (!layout) return FFED_CALL(TSSetIJacobian(ts, nullptr, nullptr, ImplicitJacobian, ts));

  const OwnedMat shell = MakeShell(layout, [ts](Vec v, Vec product) {
    DeclaredWork &work = WorkOf(ts, v);
    const Override clock(ts->ptime, work.frozen_time);
    work.jacobian.Apply(work.shift, v, product);
  });
  const OwnedMat assembled =
      GradientJacobian::HasAssembledOperators(declaration) ? MakeAij(layout, 0) : OwnedMat();
  const bool exact = assembled && GradientJacobian::HasAssembledHessian(declaration);
  FFED_CALL(
      TSSetIJacobian(ts, exact ? assembled : shell, assembled ? assembled : shell, ImplicitJacobian, ts));
}

void InstallFunctions(TS ts) {
  DM dm = DmOf(ts);
  FFED_CALL(DMTSSetIFunction(dm, ImplicitFunction, ts));
  FFED_CALL(DMTSSetRHSFunction(dm, RightHandSide, ts));
  FFED_CALL(SNESSetFunction(SnesOf(ts), nullptr, SNESTSFormFunction, ts));
  DMTS callbacks = Fetch(DMGetDMTSWrite, dm);
  callbacks->ops->rhsjacobian = nullptr;
  if (IsExplicit(ts)) callbacks->ops->ifunction = nullptr;
  Problem &problem = ProblemOf(ts);
  const bool had_mass =
      std::exchange(problem.installed_with_mass, problem.declaration.mass.matrix != nullptr);
  if (had_mass) FFED_CALL(TSSetEquationType(ts, TS_EQ_UNSPECIFIED));
  if (!problem.installed_with_mass) return;
  if (!IsExplicit(ts)) callbacks->ops->rhsfunction = nullptr;
  FFED_CALL(TSSetEquationType(ts, IsExplicit(ts) ? TS_EQ_UNSPECIFIED : TS_EQ_ODE_IMPLICIT));
  if (HasType(ts, TSARKIMEX)) FFED_CALL(TSARKIMEXSetFullyImplicit(ts, PETSC_TRUE));
}

// Takes what another TS's declaration has left on the DM out of this one's way.
void ClaimDm(TS ts) {
  DM dm = DmOf(ts);
  const auto &found = *Fetch(DMGetDMTS, dm)->ops;
  void *installer = nullptr;
  if (found.ijacobian == ImplicitJacobian) FFED_CALL(DMTSGetIJacobian(dm, nullptr, &installer));
  if (found.ifunction == ImplicitFunction) FFED_CALL(DMTSGetIFunction(dm, nullptr, &installer));
  if (found.rhsfunction == RightHandSide) FFED_CALL(DMTSGetRHSFunction(dm, nullptr, &installer));
  if (IsDeclared(ts) && installer != ts) return InstallDeclaredCallbacks(ts);
  if (!installer || FindOwner(ts, installer)) return;
  auto &ops = *Fetch(DMGetDMTSWrite, dm)->ops;
  if (ops.ifunction == ImplicitFunction) ops.ifunction = nullptr;
  if (ops.rhsfunction == RightHandSide) ops.rhsfunction = nullptr;
  if (ops.ijacobian == ImplicitJacobian) ops.ijacobian = nullptr;
  void *solver_context = nullptr;
  FFED_CALL(DMSNESGetJacobian(dm, nullptr, &solver_context));
  if (solver_context == installer) {
    DMSNES solver = Fetch(DMGetDMSNESWrite, dm);
    solver->ops->computejacobian = nullptr;
    FFED_CALL(PetscContainerSetPointer(solver->jacobianctxcontainer, nullptr));
  }
  FFED_CALL(SNESSetFunction(SnesOf(ts), nullptr, SNESTSFormFunction, ts));
}

PetscErrorCode SetUpType(TS ts) {
  return Guard([&] {
    ClaimDm(ts);
    PetscErrorCode (*set_up)(TS) = nullptr;
    FFED_CALL(PetscObjectQueryFunction(Object(ts), kSetUpKey, &set_up));
    if (set_up) FFED_CALL(set_up(ts));
  });
}

}  // namespace

bool HasSize(Mat matrix) {
  return Fetch(MatGetLocalSize, matrix).first >= 0 || Fetch(MatGetSize, matrix).first >= 0;
}

void FitDeclaredCallbacksToType(TS ts) {
  const auto set_up = std::exchange(ts->ops->setup, SetUpType);
  if (set_up != SetUpType) FFED_CALL(PetscObjectComposeFunction(Object(ts), kSetUpKey, set_up));
  if (IsDeclared(ts)) InstallFunctions(ts);
}

void InstallDeclaredCallbacks(TS ts) {
  FollowTypeChanges();
  FitDeclaredCallbacksToType(ts);
  InstallJacobian(ts);
  if (std::exchange(ProblemOf(ts).has_options_handler, true)) return;
  // It runs at the end of TSSetFromOptions(), when the type is known.
  const auto handler = [](PetscObject object, compat::OptionItems, void *) {
    return Guard([&] {
      TS self = reinterpret_cast<TS>(object);
      InstallFunctions(self);
      Mat matrix = nullptr;
      FFED_CALL(SNESGetJacobian(self->snes, &matrix, nullptr, nullptr, nullptr));
      if (!matrix) InstallJacobian(self);
    });
  };
  FFED_CALL(PetscObjectAddOptionsHandler(Object(ts), handler, nullptr, nullptr));
}

}  // namespace ffed
