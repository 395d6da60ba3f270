// An ordinary DMDA program for fine grids, walls, three dimensions and a variable mobility. It hosts
// PETSc's own integrators, and any that -dll_append loads.
#include <petscts.h>

#include <cmath>
#include <type_traits>
#include <variant>

#include "common/report.hpp"
#include "common/solve.hpp"
#include "grid_host/finite_volumes.hpp"
#include "grid_host/grid.hpp"
#include "grid_host/model.hpp"
#include "grid_host/multigrid.hpp"

namespace benchmark {
namespace {

constexpr const char *kHelp =
    "Solves c' = div(m grad(f'(c) - kappa Laplace c)) on a square or cube, periodic or between walls:\n"
    "Cahn-Hilliard (PFHub 1), or a Flory-Huggins mixture with m = 5 c (1 - c).\n";

// The start has a jump where a periodic grid wraps, which a fine grid smooths quickly.
constexpr double kFirstStep = 1e-3;

struct Host {
  Model model;
  DM grid = nullptr;
  Vec ghosted_state = nullptr;
  Vec ghosted_potential = nullptr;
};

// Calls use(stencils, c, mu) with the model's stencils, and the ghosted state and potential.
template <class Use>
PetscErrorCode WithStencils(const Host &host, Vec state, Use use) {
  DMDALocalInfo info;
  const PetscScalar *c = nullptr;
  PetscScalar *mu = nullptr;
  const auto apply = [&](const auto &stencils) {
    stencils.Potential(c, mu);
    return use(stencils, c, mu);
  };
  const auto apply_to_material = [&](const auto &material) {
    using Material = std::decay_t<decltype(material)>;
    return info.dim == 2 ? apply(FiniteVolumes<Material, 2>(material, Patch(info), host.model.spacing))
                         : apply(FiniteVolumes<Material, 3>(material, Patch(info), host.model.spacing));
  };

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(host.grid, &info));
  PetscCall(DMGlobalToLocal(host.grid, state, INSERT_VALUES, host.ghosted_state));
  PetscCall(VecGetArrayRead(host.ghosted_state, &c));
  PetscCall(VecGetArray(host.ghosted_potential, &mu));
  PetscCall(std::visit(apply_to_material, host.model.material));
  PetscCall(VecRestoreArray(host.ghosted_potential, &mu));
  PetscCall(VecRestoreArrayRead(host.ghosted_state, &c));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode IFunction(TS /*ts*/, PetscReal /*t*/, Vec u, Vec u_t, Vec f, void *host) {
  const PetscScalar *rate = nullptr;
  PetscScalar *result = nullptr;
  const auto evaluate = [&](const auto &stencils, const PetscScalar *c, const PetscScalar *mu) {
    stencils.Residual(c, mu, rate, result);
    return kSuccess;
  };

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(u_t, &rate));
  PetscCall(VecGetArrayWrite(f, &result));
  PetscCall(WithStencils(*static_cast<Host *>(host), u, evaluate));
  PetscCall(VecRestoreArrayWrite(f, &result));
  PetscCall(VecRestoreArrayRead(u_t, &rate));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode IJacobian(TS /*ts*/, PetscReal /*t*/, Vec u, Vec /*u_t*/, PetscReal shift, Mat J, Mat P,
                         void *host) {
  const auto fill = [&](const auto &stencils, const PetscScalar *c, const PetscScalar *mu) {
    return stencils.Jacobian(c, mu, shift, P);
  };

  PetscFunctionBeginUser;
  PetscCall(WithStencils(*static_cast<Host *>(host), u, fill));
  PetscCall(Assemble(P));
  if (J != P) PetscCall(Assemble(J));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode TotalEnergy(MPI_Comm comm, const Host &host, Vec u, double *energy) {
  double share = 0;
  const auto integrate = [&](const auto &stencils, const PetscScalar *c, const PetscScalar * /*mu*/) {
    share = std::pow(host.model.spacing, host.model.dimensions) * stencils.DensitySum(c);
    return kSuccess;
  };

  PetscFunctionBeginUser;
  PetscCall(WithStencils(host, u, integrate));
  PetscCallMPI(MPI_Allreduce(&share, energy, 1, MPI_DOUBLE, MPI_SUM, comm));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode CreateIntegrator(MPI_Comm comm, Host *host, TS *ts) {
  Mat matrix = nullptr;

  PetscFunctionBeginUser;
  PetscCall(TSCreate(comm, ts));
  PetscCall(TSSetDM(*ts, host->grid));
  PetscCall(TSSetType(*ts, TSBDF));
  PetscCall(TSSetIFunction(*ts, nullptr, IFunction, host));
  PetscCall(CreateJacobianMatrix(host->grid, &matrix));
  PetscCall(TSSetIJacobian(*ts, matrix, matrix, IJacobian, host));
  PetscCall(MatDestroy(&matrix));
  PetscCall(SetDefaultTimes(*ts));
  PetscCall(TSSetTimeStep(*ts, kFirstStep));
  PetscCall(TSSetMaxSNESFailures(*ts, -1));
  PetscCall(TSSetFromOptions(*ts));
  PetscCall(SetUpMultigrid(*ts));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Run(MPI_Comm comm) {
  Host host;
  Vec u = nullptr;
  TS ts = nullptr;
  Report report;

  PetscFunctionBeginUser;
  PetscCall(ReadModel(comm, &host.model));
  PetscCall(CreateModelGrid(comm, host.model, &host.grid));
  PetscCall(DMCreateLocalVector(host.grid, &host.ghosted_state));
  PetscCall(DMCreateLocalVector(host.grid, &host.ghosted_potential));
  PetscCall(CreateInitialState(host.grid, host.model, &u));
  PetscCall(CreateIntegrator(comm, &host, &ts));

  PetscCall(TimedSolve(ts, u, &report));
  PetscCall(TotalEnergy(comm, host, u, &report.energy));
  PetscCall(PrintReport(comm, report));

  PetscCall(TSDestroy(&ts));
  for (Vec *vector : {&u, &host.ghosted_state, &host.ghosted_potential}) PetscCall(VecDestroy(vector));
  PetscCall(DMDestroy(&host.grid));
  PetscFunctionReturn(kSuccess);
}

}  // namespace
}  // namespace benchmark

int main(int argc, char **argv) { return benchmark::Main(argc, argv, benchmark::kHelp, benchmark::Run); }
