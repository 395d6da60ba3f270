// The functions of ffed.h that declare a gradient system, and build its operators.
#include "linear/transform/operators/symbol_matrix.hpp"
#include "plugin/declared_callbacks.hpp"
#include "plugin/problem.hpp"
#include "plugin/registration.hpp"

using ffed::Comm;
using ffed::Declaration;
using ffed::OwnedMat;

namespace {

template <typename Change>
PetscErrorCode Declare(TS ts, Mat matrix, const char *name, Change change) {
  return ffed::Guard([&] {
    ffed::Problem &problem = ffed::EditProblem(ts);
    const auto [rows, columns] = matrix ? ffed::Fetch(MatGetSize, matrix) : std::pair<PetscInt, PetscInt>();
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

void CheckFields(const ffed::GridShape &grid, PetscInt count, const TSFFEDField *fields) {
  MPI_Comm comm = Comm(grid.dm);
  FFED_REQUIRE(count == grid.fields, comm, PETSC_ERR_ARG_SIZ,
               "%" PetscInt_FMT " fields are described, but the DMDA has the block size %td", count,
               grid.fields);
  FFED_REQUIRE(fields, comm, PETSC_ERR_ARG_NULL, "The array of fields is null");
  for (PetscInt field = 0; field < count; ++field) {
    for (const auto &[name, value] :
         {std::pair{"mobility", fields[field].mobility}, {"kappa", fields[field].kappa}}) {
      FFED_REQUIRE(value >= 0 && std::isfinite(value), comm, PETSC_ERR_ARG_OUTOFRANGE,
                   "The %s of field %" PetscInt_FMT " must be finite and not negative, but it is %g", name,
                   field, value);
    }
  }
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

PetscErrorCode TSFFEDCreateSymbolMatrix(DM da, const TSFFEDBox *box, TSFFEDSymbolFn *symbol, void *ctx,
                                        Mat *matrix) {
  return ffed::Guard([&] {
    ffed::RegisterPackage();
    const ffed::Box checked(da, box);
    FFED_REQUIRE(symbol && matrix, Comm(da), PETSC_ERR_ARG_NULL,
                 "The symbol or the pointer for the result is null");
    *matrix = ffed::CreateSymbolMatrix(checked, [&](ffed::Index field, const ffed::WaveVector &k) {
                double value = ffed::kNaN;
                FFED_CALL(symbol(static_cast<PetscInt>(field), k.data(), &value, ctx));
                return value;
              }).Release();
  });
}

PetscErrorCode TSFFEDSetPhaseFieldSystem(TS ts, const TSFFEDBox *box, TSFFEDLaplacian laplacian,
                                         PetscInt count, const TSFFEDField fields[], TSFFEDDensityFn *density,
                                         TSFFEDDensityFn *hessian, void *ctx) {
  return ffed::Guard([&] {
    ffed::ProblemOf(ts);
    const ffed::Box checked(ffed::DmOf(ts), box);
    CheckFields(checked.grid, count, fields);
    FFED_REQUIRE(laplacian == TS_FFED_LAPLACIAN_STENCIL || laplacian == TS_FFED_LAPLACIAN_SPECTRAL, Comm(ts),
                 PETSC_ERR_ARG_OUTOFRANGE, "The Laplacian must be a TSFFEDLaplacian, not %d",
                 static_cast<int>(laplacian));
    std::vector<ffed::FieldOperator> stiffness;
    std::vector<ffed::FieldOperator> mobility;
    for (const TSFFEDField *field = fields; field != fields + count; ++field) {
      stiffness.push_back({0, field->kappa});
      mobility.push_back({field->conserved ? 0 : field->mobility, field->conserved ? field->mobility : 0});
    }
    const OwnedMat a = ffed::CreateFieldOperator(checked, laplacian, stiffness);
    const OwnedMat k = ffed::CreateFieldOperator(checked.Closed(), laplacian, mobility);
    FFED_CALL(TSFFEDSetBlockGradientSystem(ts, a, count, density, hessian, ctx));
    FFED_CALL(TSFFEDSetMobility(ts, k));
    FFED_CALL(TSFFEDSetEnergyScale(ts, checked.CellVolume()));
  });
}
