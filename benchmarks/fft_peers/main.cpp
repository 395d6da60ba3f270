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

PetscErrorCode ViewState(const std::vector<double> &u) {
  Vec state = nullptr;

  PetscFunctionBeginUser;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(u.size()), u.data(), &state));
  PetscCall(VecViewFromOptions(state, nullptr, "-view_state"));
  PetscCall(VecDestroy(&state));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode Run(MPI_Comm comm) {
  Fields fields{};
  PetscInt method = 0;
  PetscBool measure = PETSC_FALSE;
  TS ts = nullptr;
  Report report;

  PetscFunctionBeginUser;
  PetscCall(CheckOneRank(comm));
  PetscCall(ReadFields(comm, &fields));
  PetscOptionsBegin(comm, nullptr, "FFT peers", nullptr);
  PetscCall(PetscOptionsEList("-method", "Integrator", nullptr, kMethodNames.data(), kMethodNames.size(),
                              kMethodNames[0], &method, nullptr));
  PetscCall(PetscOptionsBool("-fftw_measure", "Plan with FFTW_MEASURE, which counts as solve time", nullptr,
                             measure, &measure, nullptr));
  PetscOptionsEnd();

  std::vector<double> &u = fields.state;
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetType(ts, TSARKIMEX));
  PetscCall(SetDefaultTimes(ts));
  PetscCall(TSSetFromOptions(ts));

  const double start = MPI_Wtime();
  FourierModel model(fields, measure ? FFTW_MEASURE : FFTW_ESTIMATE);
  const Spectrum v = model.NewSpectrum();
  model.ToSpectrum(u.data(), v.get());
  PetscCall(kMethods.at(method)(ts, &model, v.get(), &report));
  model.ToGrid(v.get(), u.data());
  report.seconds = MPI_Wtime() - start;

  report.energy = fields.energy(u);
  PetscCall(PrintReport(comm, report));
  PetscCall(ViewState(u));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(kSuccess);
}

}  // namespace
}  // namespace benchmark

int main(int argc, char **argv) { return benchmark::Main(argc, argv, benchmark::kHelp, benchmark::Run); }
