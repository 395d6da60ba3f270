#include "fft_peers/arkimex.hpp"

namespace benchmark {
namespace {

struct Context {
  FourierModel *model;
  Spectrum scratch;
  double stage_shift = 0;
};

const Complex *AsModes(const PetscScalar *values) { return reinterpret_cast<const Complex *>(values); }
Complex *AsModes(PetscScalar *values) { return reinterpret_cast<Complex *>(values); }

// Calls kernel(input, output) on the modes of two vectors.
template <typename Kernel>
PetscErrorCode MapModes(Vec input, Vec output, Kernel kernel) {
  const PetscScalar *from = nullptr;
  PetscScalar *to = nullptr;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(input, &from));
  PetscCall(VecGetArrayWrite(output, &to));
  kernel(AsModes(from), AsModes(to));
  PetscCall(VecRestoreArrayWrite(output, &to));
  PetscCall(VecRestoreArrayRead(input, &from));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode IFunction(TS /*ts*/, PetscReal /*t*/, Vec v, Vec v_t, Vec f, void *context) {
  const FourierModel &model = *static_cast<Context *>(context)->model;
  const double *decay = model.Decay().data();
  const PetscScalar *rate_values = nullptr;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(v_t, &rate_values));
  const Complex *rate = AsModes(rate_values);
  PetscCall(MapModes(v, f, [&](const Complex *state, Complex *residual) {
    model.ForEachMode([=](std::size_t k, std::size_t e) { residual[k] = rate[k] + decay[e] * state[k]; });
  }));
  PetscCall(VecRestoreArrayRead(v_t, &rate_values));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode RHSFunction(TS /*ts*/, PetscReal /*t*/, Vec v, Vec g, void *context) {
  FourierModel &model = *static_cast<Context *>(context)->model;
  Complex *scratch = static_cast<Context *>(context)->scratch.get();
  const double *scale = model.ForcingScale().data();

  return MapModes(v, g, [&](const Complex *state, Complex *forcing) {
    std::copy_n(state, model.ModeCount(), scratch);
    model.TransformNonlinearity(scratch);
    model.ForEachMode([=](std::size_t k, std::size_t e) { forcing[k] = scale[e] * scratch[k]; });
  });
}

PetscErrorCode RecordShift(TS /*ts*/, PetscReal /*t*/, Vec /*v*/, Vec /*v_t*/, PetscReal shift, Mat /*J*/,
                           Mat /*P*/, void *context) {
  static_cast<Context *>(context)->stage_shift = shift;
  return kSuccess;
}

PetscErrorCode SolveStage(PC pc, Vec b, Vec x) {
  Context *context = nullptr;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, static_cast<void *>(&context)));
  const double shift = context->stage_shift;
  const double *decay = context->model->Decay().data();
  PetscCall(MapModes(b, x, [&](const Complex *from, Complex *to) {
    context->model->ForEachMode(
        [=](std::size_t k, std::size_t e) { to[k] = 1 / (shift + decay[e]) * from[k]; });
  }));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode UseDiagonalSolver(TS ts, Context *context) {
  SNES snes = nullptr;
  KSP ksp = nullptr;
  PC pc = nullptr;

  PetscFunctionBeginUser;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetType(snes, SNESKSPONLY));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, context));
  PetscCall(PCShellSetApply(pc, SolveStage));
  PetscFunctionReturn(kSuccess);
}

}  // namespace

PetscErrorCode SolveWithArkimex(TS ts, FourierModel *model, Complex *v, Report *report) {
  Context context{model, model->NewSpectrum()};
  const auto size = static_cast<PetscInt>(2 * model->ModeCount());
  Vec state = nullptr;
  Mat stage_matrix = nullptr;

  PetscFunctionBeginUser;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, reinterpret_cast<PetscScalar *>(v), &state));
  PetscCall(MatCreateShell(PETSC_COMM_SELF, size, size, size, size, nullptr, &stage_matrix));
  PetscCall(TSSetSolution(ts, state));
  PetscCall(TSSetIFunction(ts, nullptr, IFunction, &context));
  PetscCall(TSSetIJacobian(ts, stage_matrix, stage_matrix, RecordShift, &context));
  PetscCall(TSSetRHSFunction(ts, nullptr, RHSFunction, &context));
  PetscCall(UseDiagonalSolver(ts, &context));
  PetscCall(TSSolve(ts, state));
  PetscCall(ReadCounters(ts, report));
  PetscCall(MatDestroy(&stage_matrix));
  PetscCall(VecDestroy(&state));
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
