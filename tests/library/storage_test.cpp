#include "support/grid.hpp"

namespace ffed::test::storage_test {
namespace {

using OwnedTs = Owned<TS, TSDestroy>;

const std::string kOptions =
    "-ts_ffed_stages 2 -ts_ffed_method ffed -ts_ffed_form nodal -ts_ffed_nodes 0.25,1 "
    "-ts_ffed_quadrature_points 7 "
    "-ts_ffed_space exponential -ts_ffed_rate -1.5 -ts_ffed_fft 0 -ts_ffed_shift 0.5 -ts_ffed_energy_guard 0 "
    "-ts_ffed_dense_output stage -ts_adapt_type none";

void ExpectSettings(TS ts) {
  EXPECT_TRUE(HasType(ts, TSFFED));
  EXPECT_EQ(Fetch(TSFFEDGetStages, ts), 2);
  EXPECT_EQ(Fetch(TSFFEDGetQuadraturePoints, ts), 7);
  EXPECT_EQ(Fetch(TSFFEDGetMethod, ts), TS_FFED_METHOD_FFED);
  EXPECT_EQ(Fetch(TSFFEDGetForm, ts), TS_FFED_FORM_NODAL);
  EXPECT_EQ(Fetch(TSFFEDGetSpace, ts), TS_FFED_SPACE_EXPONENTIAL);
  EXPECT_EQ(Fetch(TSFFEDGetRate, ts), -1.5);
  EXPECT_EQ(Fetch(TSFFEDGetShift, ts), 0.5);
  EXPECT_EQ(Fetch(TSFFEDGetDenseOutput, ts), TS_FFED_DENSE_OUTPUT_STAGE);
  EXPECT_FALSE(Fetch(TSFFEDGetUseFFT, ts));
  EXPECT_FALSE(Fetch(TSFFEDGetEnergyGuard, ts));
  EXPECT_TRUE(HasType(Fetch(TSGetAdapt, ts), TSADAPTNONE));
  PetscInt count = 0;
  const double *nodes = nullptr;
  FFED_CALL(TSFFEDGetNodes(ts, &count, &nodes));
  EXPECT_EQ(std::vector(nodes, nodes + count), std::vector({0.25, 1.0}));
}

void ExpectLoads(const std::string &path) {
  OwnedViewer viewer;
  OwnedTs owned;
  FFED_CALL(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path.c_str(), FILE_MODE_READ, viewer.Out()));
  FFED_CALL(TSCreate(PETSC_COMM_WORLD, owned.Out()));
  TS ts = owned;
  FFED_CALL(TSLoad(ts, viewer));
  // TSLoad() keeps one reference too many to the DM that it makes.
  FFED_CALL(PetscObjectDereference(Object(Fetch(TSGetDM, ts))));
  ExpectSettings(ts);
  EXPECT_TRUE(Near(Gather(Fetch(TSGetSolution, ts)), Column({1, 2, 3, 4, 5, 6}), 0));
}

TEST(Storage, GettersReturnWhatTheOptionsSet) {
  ExpectSettings(Experiment(Column({1}), kOptions).Configure().ts);
}

TEST(Storage, BinaryViewLoadsAgain) {
  if (PetscDefined(USE_DEBUG) && RankCount(PETSC_COMM_WORLD) > 1) {
    GTEST_SKIP() << "TSView() writes on one rank only, which PETSc's own debug checks refuse for any type";
  }
  const TemporaryFile file;
  const Grid grid({6}, {Wall::kNoFlux});
  Experiment run(grid.dm, Column({1, 2, 3, 4, 5, 6}), kOptions);
  OwnedViewer viewer;
  FFED_CALL(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file.path.c_str(), FILE_MODE_WRITE, viewer.Out()));
  FFED_CALL(TSView(run.Configure().ts, viewer));
  viewer.Reset();
  ExpectLoads(file.path);
}

TEST(Storage, FileOfVersionOneLoads) {
  if (sizeof(PetscInt) != 4 || sizeof(PetscBool) != 4) {
    GTEST_SKIP() << "PETSc's own part of the file depends on the width of its integers and booleans";
  }
  ExpectLoads(FFED_FIXTURES "/ts_version1.bin");
}

}  // namespace
}  // namespace ffed::test::storage_test
