// Problems near the limit of PETSc's indices.
#include "support/fields.hpp"

namespace ffed::test::sizes_test {
namespace {

constexpr bool kHasShortIndices = sizeof(PetscInt) == 4;

// It has a layout, and no entries.
OwnedVec HollowVector(PetscInt size) {
  OwnedVec hollow;
  PetscInt local = PETSC_DECIDE;
  FFED_CALL(PetscSplitOwnership(PETSC_COMM_WORLD, &local, &size));
  FFED_CALL(VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, local, size, nullptr, hollow.Out()));
  return hollow;
}

TEST(Sizes, StagesThatOverflowTheIndicesAreRefused) {
  if (!kHasShortIndices) GTEST_SKIP();
  const OwnedVec state = HollowVector(768 * 768 * 768);
  EXPECT_EQ(MostStacked(state), 4);
  const std::string message = ErrorOf([&] { MakeStack(state, 5); });
  EXPECT_TRUE(Contains(message, "5 stages of 452984832 unknowns overflow"));
  EXPECT_TRUE(Contains(message, "-ts_ffed_stages 4"));
}

// A basis of as many columns as unknowns would have 2.5e9 entries.
TEST(Sizes, KrylovBasisThatCouldOverflowIsNotOneVector) {
  constexpr PetscInt kPoints = 50000;
  const Grid grid({kPoints}, {Wall::kPeriodic});
  const Matrix wave = Matrix::Generate(
      kPoints, 1, [](Index i, Index) { return std::cos(PETSC_PI * static_cast<double>(i) / 2); });
  Experiment run(
      grid.dm, wave,
      "-ts_ffed_linear_model krylov -ts_ffed_mfn_type arnoldi -ts_ffed_mfn_ncv 50000 -ts_ffed_stages 2");
  FFED_CALL(TSFFEDSetGradientSystem(run.ts, grid.Laplacian(1), nullptr, nullptr, nullptr));
  EXPECT_TRUE(Near(run.Steps(0.5), std::exp(-1.0) * wave, 1e-9));
  EXPECT_EQ(StepsOn(run, "krylov"), 1);
  EXPECT_EQ(HasType(Fetch(MFNGetBV, Fetch(TSFFEDGetMFN, run.ts.Get())), BVVECS), kHasShortIndices);
}

}  // namespace
}  // namespace ffed::test::sizes_test
