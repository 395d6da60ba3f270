#include "linear/krylov/matrix_function.hpp"

#include <slepc/private/mfnimpl.h>
#include "linear/krylov/pencil_operator.hpp"

#include "ffed/ffed.h"
#include "support/log.hpp"

namespace ffed {

constexpr double kLeastMfnTolerance = 1e-14;
// The stock solver evaluates f on all its cycles together, at a cost that grows as their cube.
constexpr PetscInt kMostStockCycles = 12;

OwnedMFN CreateMfn(PetscObject owner) {
  OwnedMFN mfn;
  FFED_CALL(MFNCreate(PetscObjectComm(owner), mfn.Out()));
  FFED_CALL(PetscObjectIncrementTabLevel(Object(mfn.Get()), owner, 1));
  InheritOptions(owner, Object(mfn.Get()), "ts_ffed_");
  FFED_CALL(MFNSetType(mfn, MFNFFEDAUTO));
  FFED_CALL(FNSetType(Fetch(MFNGetFN, mfn.Get()), kFnType));
  return mfn;
}

MatrixFunction::MatrixFunction(MFN mfn, PencilOperator &z) : mfn_(mfn), z_(z) {
  FFED_REQUIRE(IsOurMfnType(mfn) || HasType(mfn, MFNKRYLOV), Comm(mfn), PETSC_ERR_SUP,
               "-ts_ffed_mfn_type %s cannot evaluate ffed's functions; use auto, lanczos, arnoldi, sinvert, "
               "chebyshev or krylov",
               Object(mfn)->type_name);
  FFED_CALL(MFNSetOperator(mfn, MakeOperatorMatrix(z)));
  // Set-up would replace an unset tolerance, and cut a dimension down to this problem's size.
  const Override tolerance(mfn->tol, mfn->tol);
  if (!IsOurMfnType(mfn) && mfn->max_it <= 0) mfn->max_it = kMostStockCycles;
  FFED_CALL(MFNSetUp(mfn));
}

MatrixFunction::~MatrixFunction() { (void)MFNReset(mfn_); }

// The stock solver stops when a cycle changes little. That means convergence only if a cycle
// contracts well: on a stiffer operator it reports success with the soft modes wholly wrong.
bool MatrixFunction::StockSolverCanConverge() const {
  const auto cycle = static_cast<double>(mfn_->ncv);
  const bool spans_everything = mfn_->ncv >= GlobalSize(z_.Model());
  return z_.Stiffness() <= (spans_everything ? 1e5 : 2 * cycle * cycle);
}

// It copies b into its basis with VecCopy(), which takes only plain vectors.
bool MatrixFunction::ApplyStock(Vec b, Vec x) {
  const OwnedVec plain_b = MakeStack(b, 1);
  const OwnedVec plain_x = MakeStack(b, 1);
  CopyEntries(b, plain_b);
  FFED_CALL(MFNSolve(mfn_, plain_b, plain_x));
  CopyEntries(plain_x, x);
  return mfn_->reason > 0 && std::isfinite(Norm(x));
}

bool MatrixFunction::Apply(const ScalarFunction &f, double tolerance, Vec b, Vec x) {
  if (!z_.Scaling()) return ApplyScaled(f, tolerance, b, x);
  const Scratch scaled(z_.Work());
  FFED_CALL(VecPointwiseMult(scaled, z_.Scaling(), b));
  const bool applied = ApplyScaled(f, tolerance, scaled, x);
  FFED_CALL(VecPointwiseDivide(x, x, z_.Scaling()));
  return applied;
}

bool MatrixFunction::ApplyScaled(const ScalarFunction &f, double tolerance, Vec b, Vec x) {
  const PhaseScope phase(Phase::kMatrixFunction);
  const double size = Norm(b);
  if (!std::isfinite(size)) return false;
  if (size == 0 || z_.Stiffness() == 0) {
    FFED_CALL(VecAXPBY(x, f.evaluate(0).real(), 0, b));
    return true;
  }
  const bool stock = !IsOurMfnType(mfn_);
  if (stock && !StockSolverCanConverge()) return false;

  FunctionOf(mfn_->fn) = f;
  const double chosen = std::max(stock ? tolerance / 10 : tolerance, kLeastMfnTolerance);
  const Override relative(mfn_->tol, mfn_->tol > 0 ? mfn_->tol : chosen);
  if (stock) return ApplyStock(b, x);
  FFED_CALL(MFNSolve(mfn_, b, x));
  return mfn_->reason > 0;
}

}  // namespace ffed
