#include "common/program.hpp"

#include <dlfcn.h>
#include <ffed/ffed.h>

#include <csignal>
#include <cstdlib>
#include <exception>
#include <filesystem>

namespace examples {
namespace {

constexpr int kSignalExitBase = 128;  // The shell's convention.
std::string program_name;
bool is_aborting = false;
volatile std::sig_atomic_t received_signal = 0;

void NoteSignal(int number) { received_signal = number; }

// Ranks already fill the cores, and idle BLAS threads spin.
void UseOneBlasThread() {
  for (const char *name : {"OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS"}) {
    if (std::getenv(name) != nullptr) return;
  }
  void *set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
  if (set_threads != nullptr) reinterpret_cast<void (*)(int)>(set_threads)(1);
}

// Keeps the message of a collective input error for RunProgram(). Other errors get a traceback.
PetscErrorCode HoldInputError(MPI_Comm comm, int line, const char *function, const char *file,
                              PetscErrorCode code, PetscErrorType type, const char *message, void *ctx) {
  auto &held = *static_cast<std::string *>(ctx);
  if (type == PETSC_ERROR_INITIAL) {
    PetscMPIInt ranks = 0;
    PetscMPIInt all_ranks = 0;
    MPI_Comm_size(comm, &ranks);
    MPI_Comm_size(PETSC_COMM_WORLD, &all_ranks);
    held = code == PETSC_ERR_USER_INPUT && ranks == all_ranks ? message : "";
  }
  if (!held.empty()) return code;
  is_aborting = true;
  return PetscTraceBackErrorHandler(comm, line, function, file, code, type, message, nullptr);
}

PetscErrorCode HoldAnyError(MPI_Comm /*comm*/, int /*line*/, const char * /*function*/, const char * /*file*/,
                            PetscErrorCode code, PetscErrorType type, const char *message, void *ctx) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) *static_cast<std::string *>(ctx) = message;
  return code;
}

}  // namespace

int RunProgram(int argc, char **argv, const char *help, PetscErrorCode (*solve)()) {
  program_name = std::filesystem::path(argv[0]).filename();
  UseOneBlasThread();
  PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
  PetscCall(TSFFEDInitializePackage());
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on the size of files is then reported as a full disk is.

  std::string complaint;
  PetscCall(PetscPushErrorHandler(HoldInputError, &complaint));
  const PetscErrorCode error = solve();
  PetscCall(PetscPopErrorHandler());
  if (error != 0 && complaint.empty()) MPI_Abort(PETSC_COMM_WORLD, EXIT_FAILURE);
  if (error != 0)
    PetscCall(
        PetscFPrintf(PETSC_COMM_WORLD, stderr, "%s: error: %s\n", program_name.c_str(), complaint.c_str()));
  PetscCall(PetscFinalize());
  if (error != 0) return EXIT_FAILURE;
  return StopRequested() ? kSignalExitBase + received_signal : EXIT_SUCCESS;
}

PetscErrorCode OnFirstRank(const std::function<std::string()> &task) {
  PetscMPIInt rank = 0;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  std::string complaint;
  try {
    if (rank == 0) complaint = task();
  } catch (const std::exception &exception) {
    complaint = exception.what();
  }
  PetscCall(ShareFromFirstRank(&complaint));
  REQUIRE(complaint.empty(), "%s", complaint.c_str());
  return 0;
}

bool IsAborting() { return is_aborting; }

void Warn(const std::string &message) {
  std::fprintf(stderr, "%s: warning: %s\n", program_name.c_str(), message.c_str());
}

std::string CaptureError(const std::function<PetscErrorCode()> &call) {
  std::string message;
  PetscCallAbort(PETSC_COMM_SELF, PetscPushErrorHandler(HoldAnyError, &message));
  const PetscErrorCode error = call();
  PetscCallAbort(PETSC_COMM_SELF, PetscPopErrorHandler());
  if (error == 0) return "";
  return message.empty() ? "PETSc error " + std::to_string(error) : message;
}

PetscErrorCode RequireSuccess(const std::function<PetscErrorCode()> &call) {
  const std::string failure = CaptureError(call);
  REQUIRE(failure.empty(), "%s", failure.c_str());
  return 0;
}

void DeferStopSignals() {
  struct sigaction action = {};
  action.sa_handler = NoteSignal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGTERM, &action, nullptr);
  sigaction(SIGINT, &action, nullptr);
}

bool StopRequested() { return received_signal != 0; }

}  // namespace examples
