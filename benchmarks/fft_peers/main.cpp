// The two peers that, like ffed's FFT path, diagonalise the stiff part with FFTW.
#include <petscts.h>

#include <array>
#include <vector>

#include "common/problem.hpp"
#include "common/report.hpp"
#include "common/solve.hpp"
#include "fft_peers/arkimex.hpp"
#include "fft_peers/etdrk4.hpp"
#include "fft_peers/fourier_model.hpp"

namespace benchmark {
namespace {

constexpr const char *kHelp =
    "Solves a benchmark problem on one rank in Fourier space, with ARKIMEX or ETDRK4.\n"
    "Both take PETSc's -ts_ options for times and tolerances. -view_state binary:FILE saves the last "
    "state.\n";

constexpr std::array<const char *, 2> kMethodNames{"etdrk4", "arkimex"};
constexpr std::array kMethods{SolveWithEtdrk4, SolveWithArkimex};

double Energy(const Problem &problem, const std::vector<double> &u) {
  const PetscInt n = problem.cells;
  double sum = 0;
  for (PetscInt j = 0; j < n; ++j) {
    for (PetscInt i = 0; i < n; ++i) {
      sum += problem.CellEnergy(u[j * n + i], u[j * n + (i + 1) % n], u[(j + 1) % n * n + i]);
    }
  }
  return sum;
}

PetscErrorCode ViewState(const std::vector<double> &u) {
  Vec state = nullptr;

  PetscFunctionBeginUser;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(u.size()), u.data(), &state));
  PetscCall(VecViewFromOptions(state, nullptr, "-view_state"));
  PetscCall(VecDestroy(&state));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Run(MPI_Comm comm) {
  Problem problem{};
  PetscMPIInt ranks = 0;
  PetscInt method = 0;
  PetscBool measure = PETSC_FALSE;
  TS ts = nullptr;
  Report report;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(ranks == 1, comm, PETSC_ERR_WRONG_MPI_SIZE, "The FFT peers run on one rank, not %d", ranks);
  PetscCall(ReadProblem(comm, &problem));
  PetscOptionsBegin(comm, nullptr, "FFT peers", nullptr);
  PetscCall(PetscOptionsEList("-method", "Integrator", nullptr, kMethodNames.data(), kMethodNames.size(),
                              kMethodNames[0], &method, nullptr));
  PetscCall(PetscOptionsBool("-fftw_measure", "Plan with FFTW_MEASURE, which counts as solve time", nullptr,
                             measure, &measure, nullptr));
  PetscOptionsEnd();

  std::vector<double> u;
  for (PetscInt j = 0; j < problem.cells; ++j) {
    for (PetscInt i = 0; i < problem.cells; ++i) u.push_back(problem.InitialValue(i, j));
  }
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetType(ts, TSARKIMEX));
  PetscCall(SetDefaultTimes(ts));
  PetscCall(TSSetFromOptions(ts));

  const double start = MPI_Wtime();
  FourierModel model(problem, measure ? FFTW_MEASURE : FFTW_ESTIMATE);
  const Spectrum v = model.NewSpectrum();
  model.ToSpectrum(u.data(), v.get());
  PetscCall(kMethods.at(method)(ts, &model, v.get(), &report));
  model.ToGrid(v.get(), u.data());
  report.seconds = MPI_Wtime() - start;

  report.energy = Energy(problem, u);
  PetscCall(PrintReport(comm, report));
  PetscCall(ViewState(u));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(kSuccess);
}

}  // namespace
}  // namespace benchmark

int main(int argc, char **argv) { return benchmark::Main(argc, argv, benchmark::kHelp, benchmark::Run); }
