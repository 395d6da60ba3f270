// The functions of ffed.h that declare a gradient system.
#include "linear/transform/operators/symbol_matrix.hpp"
#include "plugin/declared_callbacks.hpp"
#include "plugin/problem.hpp"

using ffed::Comm;
using ffed::Declaration;
using ffed::OwnedMat;

namespace {

template <typename Change>
PetscErrorCode Declare(TS ts, Mat matrix, const char *name, Change change) {
  return ffed::Guard([&] {
    ffed::Problem &problem = ffed::EditProblem(ts);
    PetscInt rows = 0;
    PetscInt columns = 0;
    if (matrix) FFED_CALL(MatGetSize(matrix, &rows, &columns));
    FFED_REQUIRE(rows == columns, Comm(ts), PETSC_ERR_ARG_SIZ,
                 "The %s must be square, not %" PetscInt_FMT " x %" PetscInt_FMT, name, rows, columns);
    change(problem.declaration);
    problem.work.reset();
    if (problem.declaration.is_gradient_system) ffed::InstallDeclaredCallbacks(ts);
  });
}

PetscErrorCode DeclareVarying(TS ts, ffed::StateMatrix Declaration::*member, const char *name, Mat matrix,
                              TSFFEDMatrixFn *fill, TSFFEDActionFn *action, void *ctx) {
  return Declare(ts, matrix, name, [&](Declaration &declaration) {
    FFED_REQUIRE(matrix && fill, Comm(ts), PETSC_ERR_ARG_NULL,
                 "The %s needs both a matrix and a function that fills it", name);
    declaration.*member = {OwnedMat::Share(matrix), fill, action, ctx};
  });
}

template <typename SetPotential>
PetscErrorCode DeclareSystem(TS ts, Mat quadratic, SetPotential set_potential) {
  return Declare(ts, quadratic, "matrix A", [&](Declaration &declaration) {
    FFED_REQUIRE(!quadratic || ffed::HasSize(quadratic), Comm(ts), PETSC_ERR_ARG_WRONGSTATE,
                 "The matrix A has no size yet; call MatSetSizes() first");
    set_potential(declaration);
    declaration.is_gradient_system = true;
    declaration.quadratic = OwnedMat::Share(quadratic);
  });
}

}  // namespace

PetscErrorCode TSFFEDSetGradientSystem(TS ts, Mat A, TSFFEDEnergyFn *potential, TSFFEDGradientFn *gradient,
                                       void *ctx) {
  return DeclareSystem(ts, A, [&](Declaration &declaration) {
    FFED_REQUIRE((potential == nullptr) == (gradient == nullptr), Comm(ts), PETSC_ERR_ARG_NULL,
                 "Give both the potential and its gradient, or neither");
    declaration.potential = {potential, ctx};
    declaration.gradient = {gradient, ctx};
    declaration.pointwise = {};
  });
}

PetscErrorCode TSFFEDSetPointwiseGradientSystem(TS ts, Mat A, TSFFEDPointwiseFn *potential, void *ctx) {
  return TSFFEDSetBlockGradientSystem(ts, A, 1, potential, potential, ctx);
}

PetscErrorCode TSFFEDSetBlockGradientSystem(TS ts, Mat A, PetscInt fields, TSFFEDDensityFn *density,
                                            TSFFEDDensityFn *hessian, void *ctx) {
  return DeclareSystem(ts, A, [&](Declaration &declaration) {
    FFED_REQUIRE(fields >= 1, Comm(ts), PETSC_ERR_ARG_OUTOFRANGE,
                 "A density needs at least one field, not %" PetscInt_FMT, fields);
    FFED_REQUIRE(density || !hessian, Comm(ts), PETSC_ERR_ARG_NULL,
                 "A Hessian was given without its density");
    declaration.potential = {};
    declaration.gradient = {};
    const auto hook = [ts](const char *key) {
      ffed::EndOfPassFn *function = nullptr;
      FFED_CALL(PetscObjectQueryFunction(ffed::Object(ts), key, &function));
      return function;
    };
    declaration.pointwise = {
        density, hessian, ctx, fields, hook(ffed::kEndOfPassKey), hook(ffed::kInterpretedKey) != nullptr};
  });
}

PetscErrorCode TSFFEDSetHessian(TS ts, Mat H, TSFFEDMatrixFn *fill, void *ctx) {
  return DeclareVarying(ts, &Declaration::hessian, "Hessian", H, fill, nullptr, ctx);
}

PetscErrorCode TSFFEDSetMassMatrix(TS ts, Mat M) {
  return Declare(ts, M, "mass matrix",
                 [&](Declaration &declaration) { declaration.mass = {OwnedMat::Share(M)}; });
}

PetscErrorCode TSFFEDSetMetric(TS ts, Mat G, TSFFEDMatrixFn *fill, void *ctx) {
  return DeclareVarying(ts, &Declaration::mass, "metric", G, fill, nullptr, ctx);
}

PetscErrorCode TSFFEDSetMobility(TS ts, Mat K) {
  return Declare(ts, K, "mobility", [&](Declaration &declaration) {
    if (K) ffed::RefuseNegativeSymbol(K, "mobility");
    declaration.mobility = {OwnedMat::Share(K)};
  });
}

PetscErrorCode TSFFEDSetMobilityFunction(TS ts, Mat K, TSFFEDMatrixFn *fill, TSFFEDActionFn *action,
                                         void *ctx) {
  return DeclareVarying(ts, &Declaration::mobility, "mobility", K, fill, action, ctx);
}

PetscErrorCode TSFFEDSetForcing(TS ts, TSFFEDForcingFn *forcing, void *ctx) {
  return Declare(ts, nullptr, "forcing", [&](Declaration &declaration) {
    declaration.forcing = {forcing, ctx};
  });
}
