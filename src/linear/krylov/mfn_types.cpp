#include "linear/krylov/matrix_function.hpp"

#include <slepc/private/fnimpl.h>
#include <slepc/private/mfnimpl.h>

#include "ffed/ffed.h"
#include "linear/krylov/dense_function.hpp"
#include "linear/polynomial/chebyshev.hpp"
#include "scheme/bessel_ratio.hpp"

namespace ffed {
namespace {

constexpr const char *kOperatorKey = "ffed_stiff_operator";
constexpr PetscInt kDefaultMostProducts = 20000;
constexpr PetscInt kMostPolynomialVectors = 400;
constexpr PetscInt kMostShiftInvertVectors = 80;
// The Krylov dimensions that cost as much as shift-and-invert, with a preconditioner and without one.
constexpr PetscInt kProductsWorthSolves = 24;
constexpr PetscInt kProductsWorthPlainSolves = 150;

constexpr std::array kNames{MFNFFEDAUTO, MFNFFEDLANCZOS, MFNFFEDARNOLDI, MFNFFEDSINVERT, MFNFFEDCHEBYSHEV};

struct Solver {
  MfnMethod method;
  ChebyshevSolver chebyshev;
  std::array<long, kNames.size()> solves{};
  std::array<long, kNames.size()> products{};
};

// Gives NaN unless the result is accurate, as SLEPc has no place for an error estimate.
Matrix ApplyTo(FN fn, Mat matrix, bool first_column_only) {
  const PetscInt stride = Fetch(MatDenseGetLDA, matrix);
  const PetscInt size = Fetch(MatGetSize, matrix).first;
  const double *entries = Fetch(MatDenseGetArrayRead, matrix);
  const Matrix h = Matrix::Generate(size, size, [&](Index i, Index j) { return entries[i + j * stride]; });
  FFED_CALL(MatDenseRestoreArrayRead(matrix, &entries));
  const Matrix b = Matrix::Identity(size).Block(0, 0, size, first_column_only ? 1 : size);
  const DenseResult result = ApplyDenseFunction(h, FunctionOf(fn).evaluate, b, 0.1);
  return result.error <= 1e-10 * b.Norm() ? result.value : kNaN * result.value;
}

PetscErrorCode EvaluateMatrix(FN fn, Mat matrix, Mat result) {
  return Guard([&] {
    const Matrix value = ApplyTo(fn, matrix, false);
    const PetscInt stride = Fetch(MatDenseGetLDA, result);
    double *entries = Fetch(MatDenseGetArray, result);
    for (Index j = 0; j < value.Columns(); ++j) std::copy_n(&value(0, j), value.Rows(), entries + j * stride);
    FFED_CALL(MatDenseRestoreArray(result, &entries));
  });
}

PetscErrorCode EvaluateFirstColumn(FN fn, Mat matrix, Vec result) {
  return Guard([&] {
    const Matrix value = ApplyTo(fn, matrix, true);
    std::copy_n(value.Data(), value.Rows(), Outputs(result)[0]);
  });
}

template <typename Data, typename Owner>
PetscErrorCode DestroyData(Owner owner) {
  delete static_cast<Data *>(std::exchange(owner->data, nullptr));
  return PETSC_SUCCESS;
}

PetscErrorCode CreateFn(FN fn) {
  return Guard([&] {
    fn->data = new ScalarFunction{[](Complex z) { return BesselRatio(3, z); }};
    fn->ops->evaluatefunction = [](FN self, PetscScalar x, PetscScalar *y) {
      return Guard([&] { *y = FunctionOf(self).evaluate(x).real(); });
    };
    fn->ops->evaluatefunctionmat[0] = EvaluateMatrix;
    fn->ops->evaluatefunctionmatvec[0] = EvaluateFirstColumn;
    fn->ops->destroy = DestroyData<ScalarFunction>;
  });
}

Solver &SolverOf(MFN mfn) { return *static_cast<Solver *>(mfn->data); }

PencilOperator &OperatorOf(MFN mfn) {
  PencilOperator *const *z = Attached<PencilOperator *>(Object(mfn->A), kOperatorKey);
  FFED_REQUIRE(z, Comm(mfn), PETSC_ERR_SUP, "The MFN type %s works only within the TS type ffed",
               Object(mfn)->type_name);
  return **z;
}

MatrixFunctionResult SolveWith(MfnMethod method, MFN mfn, PetscInt most_vectors, Vec b, Vec x) {
  Solver &solver = SolverOf(mfn);
  const ScalarFunction &f = FunctionOf(mfn->fn);
  MatrixFunctionResult result;
  if (method == MfnMethod::kChebyshev) {
    result = solver.chebyshev.Solve(
        OperatorOf(mfn), f, mfn->max_it, mfn->tol,
        solver.method == method || OperatorOf(mfn).Polynomials() == PolynomialUse::kOnly, b, x);
  } else {
    PetscInt columns = 0;
    if (mfn->V) FFED_CALL(BVGetSizes(mfn->V, nullptr, nullptr, &columns));
    if (columns == 0) {
      // SLEPc's usual basis is one Vec, whose indices must number every column, the spare ones too.
      if (2 * Index{std::max(mfn->ncv, kMostPolynomialVectors)} > MostStacked(b))
        FFED_CALL(BVSetType(Fetch(MFNGetBV, mfn), BVVECS));
      const Override<PetscInt> few(mfn->ncv, 4);
      FFED_CALL(MFNAllocateSolution(mfn, 1));
    }
    if (mfn->ncv > 0 && (mfn->ncv < GlobalSize(b) || method != MfnMethod::kLanczos)) most_vectors = mfn->ncv;
    result =
        KrylovSolve(method, OperatorOf(mfn), f, mfn->V, std::min(most_vectors, mfn->max_it), mfn->tol, b, x);
  }
  solver.solves[static_cast<size_t>(method)] += result.products > 0 ? 1 : 0;
  solver.products[static_cast<size_t>(method)] += result.products;
  mfn->its += result.products;
  return result;
}

// Polynomials while their degree, which grows as the root of the stiffness, stays modest.
MatrixFunctionResult SolveAutomatically(MFN mfn, Vec b, Vec x) {
  PencilOperator &z = OperatorOf(mfn);
  MatrixFunctionResult result;
  const PolynomialUse polynomials = z.Polynomials();
  if (polynomials != PolynomialUse::kNever) result = SolveWith(MfnMethod::kChebyshev, mfn, 0, b, x);
  if (polynomials == PolynomialUse::kOnly) return result;
  if (!result.converged && z.HasCheapProduct()) {
    const PetscInt affordable = z.HasPreconditioner() ? kProductsWorthSolves : kProductsWorthPlainSolves;
    const double degree =
        std::min(static_cast<double>(GlobalSize(b)), -std::log(mfn->tol) * std::sqrt(z.Stiffness()) / 4);
    if (degree <= static_cast<double>(affordable) && kEpsilon * z.Stiffness() < std::max(mfn->tol, 1e-12)) {
      const bool three_terms = GlobalSize(b) > affordable && z.IsSelfAdjoint();
      result = SolveWith(three_terms ? MfnMethod::kLanczos : MfnMethod::kArnoldi, mfn,
                         affordable + affordable / 3, b, x);
    }
  }
  if (!result.converged) result = SolveWith(MfnMethod::kShiftInvert, mfn, kMostShiftInvertVectors, b, x);
  return result;
}

PetscErrorCode SolveMfn(MFN mfn, Vec b, Vec x) {
  return Guard([&] {
    FFED_REQUIRE(b != x && !mfn->transpose_solve, Comm(mfn), PETSC_ERR_SUP,
                 "No transposed or in-place solves");
    const MfnMethod method = SolverOf(mfn).method;
    const PetscInt most_vectors =
        method == MfnMethod::kShiftInvert ? kMostShiftInvertVectors : kMostPolynomialVectors;
    const MatrixFunctionResult result = method == MfnMethod::kAuto
                                            ? SolveAutomatically(mfn, b, x)
                                            : SolveWith(method, mfn, most_vectors, b, x);
    mfn->errest = result.error;
    mfn->reason = result.converged ? MFN_CONVERGED_TOL : MFN_DIVERGED_ITS;
    FFED_CALL(MFNMonitor(mfn, mfn->its, result.error));
  });
}

PetscErrorCode SetUp(MFN mfn) {
  if (mfn->max_it <= 0) mfn->max_it = kDefaultMostProducts;
  return PETSC_SUCCESS;
}

PetscErrorCode View(MFN mfn, PetscViewer viewer) {
  return Guard([&] {
    const Solver &solver = SolverOf(mfn);
    for (size_t k = 0; HasType(viewer, PETSCVIEWERASCII) && k < kNames.size(); ++k) {
      if (solver.solves[k] == 0) continue;
      FFED_CALL(PetscViewerASCIIPrintf(viewer, "%s: %ld solves, %ld products\n", kNames[k], solver.solves[k],
                                       solver.products[k]));
    }
  });
}

template <MfnMethod kChoice>
PetscErrorCode Create(MFN mfn) {
  return Guard([&] {
    mfn->data = new Solver{kChoice, {}};
    mfn->ops->solve = SolveMfn;
    mfn->ops->setup = SetUp;
    mfn->ops->view = View;
    mfn->ops->reset = [](MFN self) { return Guard([&] { SolverOf(self).chebyshev = {}; }); };
    mfn->ops->destroy = DestroyData<Solver>;
  });
}

}  // namespace

ScalarFunction &FunctionOf(FN fn) {
  FFED_REQUIRE(HasType(fn, kFnType), Comm(fn), PETSC_ERR_SUP,
               "ffed's matrix functions need the FN type %s, not %s", kFnType, TypeName(fn));
  return *static_cast<ScalarFunction *>(fn->data);
}

void RegisterMfnTypes() {
  FFED_CALL(FNRegister(kFnType, CreateFn));
  FFED_CALL(MFNRegister(MFNFFEDAUTO, Create<MfnMethod::kAuto>));
  FFED_CALL(MFNRegister(MFNFFEDLANCZOS, Create<MfnMethod::kLanczos>));
  FFED_CALL(MFNRegister(MFNFFEDARNOLDI, Create<MfnMethod::kArnoldi>));
  FFED_CALL(MFNRegister(MFNFFEDSINVERT, Create<MfnMethod::kShiftInvert>));
  FFED_CALL(MFNRegister(MFNFFEDCHEBYSHEV, Create<MfnMethod::kChebyshev>));
}

bool IsOurMfnType(MFN mfn) { return mfn->ops->solve == SolveMfn; }

OwnedMat MakeOperatorMatrix(PencilOperator &z) {
  // SLEPc's bases are made of plain vectors, whatever kind the program's are.
  OwnedMat matrix = MakeShell(MakeStack(z.Model(), 1), [&z](Vec v, Vec product) {
    const auto [operand, result] = Scratches<2>(z.Work());
    CopyEntries(v, operand);
    if (!z.Apply(operand, result)) std::fill_n(Outputs(result)[0], LocalSize(result), kNaN);
    CopyEntries(result, product);
  });
  Attach<PencilOperator *>(Object(matrix.Get()), kOperatorKey, &z);
  return matrix;
}

}  // namespace ffed
