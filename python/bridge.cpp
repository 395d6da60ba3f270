// The two things that ctypes cannot do for the package: leave a callback's exception raised, which is how
// petsc4py expects to find it when PETSc returns, and talk to the other ranks.
#define Py_LIMITED_API 0x03090000
#include <Python.h>
#include <ffed/ffed.h>

#include <string>

#include "system/declared/interpreted_density.hpp"

namespace {

// petsc4py's code for "a Python exception is raised".
constexpr int kPythonError = -1;

PyObject *ToPython(const void *pointer) { return PyLong_FromVoidPtr(const_cast<void *>(pointer)); }
PyObject *ToPython(PetscInt number) { return PyLong_FromLongLong(number); }
PyObject *ToPython(PetscReal number) { return PyFloat_FromDouble(number); }

// The context of every callback is a dict from its role to a function of numbers and addresses.
template <typename... Arguments>
PetscErrorCode Forward(void *context, const char *role, Arguments... arguments) {
  const PyGILState_STATE lock = PyGILState_Ensure();
  const std::string format = "(" + std::string(sizeof...(arguments), 'N') + ")";
  PyObject *function = PyDict_GetItemString(static_cast<PyObject *>(context), role);
  PyObject *tuple = Py_BuildValue(format.c_str(), ToPython(arguments)...);
  PyObject *result = tuple != nullptr ? PyObject_CallObject(function, tuple) : nullptr;
  const auto code = static_cast<PetscErrorCode>(result != nullptr ? 0 : kPythonError);
  Py_XDECREF(result);
  Py_XDECREF(tuple);
  PyGILState_Release(lock);
  return code;
}

PetscErrorCode EndPass(Vec state, void *context) { return Forward(context, "end_of_pass", state); }

}  // namespace

extern "C" {

TSFFEDEnergyFn ffed_energy;
TSFFEDGradientFn ffed_gradient;
TSFFEDMatrixFn ffed_fill;
TSFFEDActionFn ffed_action;
TSFFEDForcingFn ffed_forcing;
TSFFEDDensityFn ffed_density;
TSFFEDSymbolFn ffed_symbol;
TSFFEDBasisFn ffed_basis;

PetscErrorCode ffed_energy(TS ts, Vec y, PetscReal *value, void *ctx) {
  return Forward(ctx, "energy", ts, y, value);
}

PetscErrorCode ffed_gradient(TS ts, Vec y, Vec gradient, void *ctx) {
  return Forward(ctx, "gradient", ts, y, gradient);
}

PetscErrorCode ffed_fill(TS ts, Vec y, Mat matrix, void *ctx) { return Forward(ctx, "fill", ts, y, matrix); }

PetscErrorCode ffed_action(TS ts, Vec y, Vec v, Vec product, void *ctx) {
  return Forward(ctx, "action", ts, y, v, product);
}

PetscErrorCode ffed_forcing(TS ts, PetscReal t, Vec forcing, void *ctx) {
  return Forward(ctx, "forcing", ts, t, forcing);
}

PetscErrorCode ffed_density(PetscInt derivative, PetscInt first, PetscInt count, const PetscScalar y[],
                            PetscScalar result[], void *ctx) {
  return Forward(ctx, "density", derivative, first, count, y, result);
}

PetscErrorCode ffed_symbol(PetscInt field, const PetscReal k[], PetscReal *value, void *ctx) {
  return Forward(ctx, "symbol", field, k[0], k[1], k[2], value);
}

PetscErrorCode ffed_basis(PetscReal t, PetscInt r, PetscReal values[], void *ctx) {
  return Forward(ctx, "basis", t, r, values);
}

// Through here, since the linker would drop a library of which nothing is called.
PetscErrorCode ffed_register() { return TSFFEDInitializePackage(); }

// Says whether the densities that are declared from now on have an end_of_pass, and whether they are
// Python's.
PetscErrorCode ffed_mark_densities(PetscObject ts, int ends_passes, int interpreted) {
  const auto hook = [](int wanted) -> ffed::EndOfPassFn * { return wanted != 0 ? EndPass : nullptr; };
  PetscCall(PetscObjectComposeFunction(ts, ffed::kEndOfPassKey, hook(ends_passes)));
  return PetscObjectComposeFunction(ts, ffed::kInterpretedKey, hook(interpreted));
}

int ffed_rank_count(PetscObject object) {
  int ranks = 0;
  MPI_Comm_size(PetscObjectComm(object), &ranks);
  return ranks;
}

// Returns on all ranks the bytes of the lowest rank that has any, or None. A rank that has waited for more
// than patience seconds gets False instead, and must abort.
PyObject *ffed_first_message(PetscObject object, PyObject *message, double patience) {
  MPI_Comm comm = PetscObjectComm(object);
  int rank = 0;
  const int ranks = ffed_rank_count(object);
  MPI_Comm_rank(comm, &rank);
  static int sender = 0;  // Static, since a request that is given up still owns its buffer.
  sender = message != Py_None ? rank : ranks;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &sender, 1, MPI_INT, MPI_MIN, comm, &request);
  const double deadline = MPI_Wtime() + patience;
  for (int done = 0; done == 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE)) {
    if (MPI_Wtime() > deadline) Py_RETURN_FALSE;
  }
  if (sender == ranks) Py_RETURN_NONE;

  std::string bytes;
  if (rank == sender) bytes.assign(PyBytes_AsString(message), PyBytes_Size(message));
  auto length = static_cast<int>(bytes.size());
  MPI_Bcast(&length, 1, MPI_INT, sender, comm);
  bytes.resize(length);
  MPI_Bcast(bytes.data(), length, MPI_CHAR, sender, comm);
  return PyBytes_FromStringAndSize(bytes.data(), length);
}

void ffed_abort(PetscObject object) { MPI_Abort(PetscObjectComm(object), EXIT_FAILURE); }

}  // extern "C"
