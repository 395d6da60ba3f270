// An ordinary PETSc phase-field program with assembled Jacobians. It hosts PETSc's own integrators, and
// any that -dll_append loads.
#include <petscts.h>

#include <array>

#include "common/problem.hpp"
#include "common/report.hpp"
#include "common/solve.hpp"
#include "plain_host/discretisation.hpp"

namespace benchmark {
namespace {

constexpr const char *kHelp =
    "Solves u' = -K (f'(u) - kappa Laplace u) on a periodic square: Cahn-Hilliard (PFHub 1a) or Allen-Cahn.\n"
    "Prints the time of TSSolve(), the final energy and the solvers' counts.\n";

enum class Form { kImplicit, kImex, kRhs };
constexpr std::array<const char *, 3> kFormNames{"implicit", "imex", "rhs"};

// One side of F(u, u') = G(u).
struct Side {
  Discretisation *discretisation;
  Terms terms;
};

struct Equation {
  Side implicit_side;
  Side explicit_side;
  Mat minus_mobility = nullptr;
};

// Multigrid calls these on its coarse levels too, so they ask the TS for the current grid.
PetscErrorCode IFunction(TS ts, PetscReal /*t*/, Vec u, Vec u_t, Vec f, void *context) {
  const auto *side = static_cast<Side *>(context);
  DM grid = nullptr;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &grid));
  PetscCall(side->discretisation->Residual(grid, side->terms, 1, u, u_t, f));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode RHSFunction(TS ts, PetscReal /*t*/, Vec u, Vec g, void *context) {
  const auto *side = static_cast<Side *>(context);
  DM grid = nullptr;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &grid));
  PetscCall(side->discretisation->Residual(grid, side->terms, -1, u, nullptr, g));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode FillJacobian(TS ts, const Side &side, double sign, Vec u, double shift, Mat J, Mat P) {
  DM grid = nullptr;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &grid));
  PetscCall(side.discretisation->Jacobian(grid, side.terms, sign, u, shift, P));
  if (J != P) PetscCall(Assemble(J));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode IJacobian(TS ts, PetscReal /*t*/, Vec u, Vec /*u_t*/, PetscReal shift, Mat J, Mat P,
                         void *side) {
  return FillJacobian(ts, *static_cast<Side *>(side), 1, u, shift, J, P);
}

PetscErrorCode RHSJacobian(TS ts, PetscReal /*t*/, Vec u, Mat J, Mat P, void *side) {
  return FillJacobian(ts, *static_cast<Side *>(side), -1, u, 0, J, P);
}

PetscErrorCode SetEquation(TS ts, DM grid, Form form, Equation *equation) {
  Mat matrix = nullptr;

  PetscFunctionBeginUser;
  if (form != Form::kRhs) {
    PetscCall(DMCreateMatrix(grid, &matrix));
    PetscCall(TSSetIFunction(ts, nullptr, IFunction, &equation->implicit_side));
    PetscCall(TSSetIJacobian(ts, matrix, matrix, IJacobian, &equation->implicit_side));
    PetscCall(MatDestroy(&matrix));
  }
  if (form != Form::kImplicit) {
    PetscCall(DMCreateMatrix(grid, &matrix));
    PetscCall(TSSetRHSFunction(ts, nullptr, RHSFunction, &equation->explicit_side));
    PetscCall(TSSetRHSJacobian(ts, matrix, matrix, RHSJacobian, &equation->explicit_side));
    PetscCall(MatDestroy(&matrix));
  }
  PetscCall(TSSetMatStructure(ts, SAME_NONZERO_PATTERN));
  PetscFunctionReturn(kSuccess);
}

// A TS has its right-hand Jacobian on the fine grid only, so multigrid cannot rediscretise that.
PetscErrorCode UseGalerkinCoarseGrids(TS ts) {
  PC pc = nullptr;

  PetscFunctionBeginUser;
  PetscCall(GetPreconditioner(ts, &pc));
  PetscCall(PCMGSetGalerkin(pc, PC_MG_GALERKIN_BOTH));
  PetscFunctionReturn(kSuccess);
}

// TSDISCGRAD wants u' = S grad F. It hands over a new, unallocated S at every residual.
PetscErrorCode StructureMatrix(TS /*ts*/, PetscReal /*t*/, Vec /*u*/, Mat S, void *equation) {
  Mat copy = nullptr;

  PetscFunctionBeginUser;
  PetscCall(MatDuplicate(static_cast<Equation *>(equation)->minus_mobility, MAT_COPY_VALUES, &copy));
  PetscCall(MatHeaderReplace(S, &copy));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Functional(TS ts, PetscReal /*t*/, Vec u, PetscScalar *value, void *equation) {
  const Discretisation *discretisation = static_cast<Equation *>(equation)->implicit_side.discretisation;
  DM grid = nullptr;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &grid));
  PetscCall(discretisation->Energy(grid, u, value));
  *value /= discretisation->CellArea();
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode FunctionalGradient(TS ts, PetscReal /*t*/, Vec u, Vec gradient, void *equation) {
  DM grid = nullptr;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &grid));
  PetscCall(
      static_cast<Equation *>(equation)->implicit_side.discretisation->ChemicalPotential(grid, u, gradient));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode SetDiscreteGradientFormulation(TS ts, DM grid, Vec u, Equation *equation) {
  constexpr Terms kIdentity{0, 1, 0};
  PetscBool wanted = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(ts), TSDISCGRAD, &wanted));
  if (!wanted) PetscFunctionReturn(kSuccess);
  PetscCall(DMCreateMatrix(grid, &equation->minus_mobility));
  PetscCall(
      equation->implicit_side.discretisation->Jacobian(grid, kIdentity, -1, u, 0, equation->minus_mobility));
  PetscCall(TSDiscGradSetFormulation(ts, StructureMatrix, Functional, FunctionalGradient, equation));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode ReadForm(MPI_Comm comm, Form *form) {
  PetscInt choice = 0;

  PetscFunctionBeginUser;
  PetscOptionsBegin(comm, nullptr, "Plain host", nullptr);
  PetscCall(PetscOptionsEList("-form", "How the equation is given to the TS", nullptr, kFormNames.data(),
                              kFormNames.size(), kFormNames[0], &choice, nullptr));
  PetscOptionsEnd();
  *form = static_cast<Form>(choice);
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Run(MPI_Comm comm) {
  Problem problem{};
  Form form{};
  DM grid = nullptr;
  Vec u = nullptr;
  TS ts = nullptr;
  Report report;

  PetscFunctionBeginUser;
  PetscCall(ReadProblem(comm, &problem));
  PetscCall(ReadForm(comm, &form));
  Discretisation discretisation(problem);
  const bool split = form == Form::kImex;
  Equation equation{{&discretisation, split ? discretisation.Stiff() : discretisation.All()},
                    {&discretisation, split ? discretisation.Nonstiff() : discretisation.All()}};
  PetscCall(discretisation.CreateGrid(comm, &grid));
  PetscCall(DMCreateGlobalVector(grid, &u));
  PetscCall(discretisation.SetInitialState(grid, u));

  PetscCall(TSCreate(comm, &ts));
  PetscCall(TSSetDM(ts, grid));
  PetscCall(TSSetType(ts, TSBDF));
  PetscCall(SetEquation(ts, grid, form, &equation));
  PetscCall(SetDefaultTimes(ts));
  PetscCall(TSSetFromOptions(ts));
  if (form != Form::kImplicit) PetscCall(UseGalerkinCoarseGrids(ts));
  PetscCall(SetDiscreteGradientFormulation(ts, grid, u, &equation));

  PetscCall(TimedSolve(ts, u, &report));
  PetscCall(discretisation.Energy(grid, u, &report.energy));
  PetscCall(PrintReport(comm, report));
  PetscCall(MatDestroy(&equation.minus_mobility));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&u));
  PetscCall(DMDestroy(&grid));
  PetscFunctionReturn(kSuccess);
}

}  // namespace
}  // namespace benchmark

int main(int argc, char **argv) { return benchmark::Main(argc, argv, benchmark::kHelp, benchmark::Run); }
