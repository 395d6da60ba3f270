// The functions of ffed.h that build operators on a DMDA.
#include "linear/transform/operators/symbol_matrix.hpp"
#include "plugin/problem.hpp"
#include "plugin/registration.hpp"

namespace {

void CheckFields(const ffed::GridShape &grid, PetscInt count, const TSFFEDField *fields) {
  MPI_Comm comm = ffed::Comm(grid.dm);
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

PetscErrorCode TSFFEDCreateSymbolMatrix(DM da, const TSFFEDBox *box, TSFFEDSymbolFn *symbol, void *ctx,
                                        Mat *matrix) {
  return ffed::Guard([&] {
    ffed::RegisterPackage();
    const ffed::Box checked(da, box);
    FFED_REQUIRE(symbol && matrix, ffed::Comm(da), PETSC_ERR_ARG_NULL,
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
    FFED_REQUIRE(laplacian == TS_FFED_LAPLACIAN_STENCIL || laplacian == TS_FFED_LAPLACIAN_SPECTRAL,
                 ffed::Comm(ts), PETSC_ERR_ARG_OUTOFRANGE, "The Laplacian must be a TSFFEDLaplacian, not %d",
                 static_cast<int>(laplacian));
    std::vector<ffed::FieldOperator> stiffness;
    std::vector<ffed::FieldOperator> mobility;
    for (const TSFFEDField *field = fields; field != fields + count; ++field) {
      stiffness.push_back({0, field->kappa});
      mobility.push_back({field->conserved ? 0 : field->mobility, field->conserved ? field->mobility : 0});
    }
    const ffed::OwnedMat a = ffed::CreateFieldOperator(checked, laplacian, stiffness);
    const ffed::OwnedMat k = ffed::CreateFieldOperator(checked.Closed(), laplacian, mobility);
    FFED_CALL(TSFFEDSetBlockGradientSystem(ts, a, count, density, hessian, ctx));
    FFED_CALL(TSFFEDSetMobility(ts, k));
    FFED_CALL(TSFFEDSetEnergyScale(ts, checked.CellVolume()));
  });
}
