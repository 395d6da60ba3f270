// Runs GoogleTest on every rank. The run fails if any rank fails, or if no test matches the filter.
#include <gtest/gtest.h>

#include "ffed/ffed.h"

int main(int argc, char **argv) {
  testing::InitGoogleTest(&argc, argv);
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  PetscCall(TSFFEDInitializePackage());
  PetscBool dumps = PETSC_FALSE;
  PetscCall(PetscOptionsHasName(nullptr, nullptr, "-malloc_dump", &dumps));
  if (PetscGlobalRank != 0) {
    auto &listeners = testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
  }
  int failed = RUN_ALL_TESTS() != 0 || testing::UnitTest::GetInstance()->test_to_run_count() == 0 ? 1 : 0;
  if (failed != 0 && PetscGlobalRank != 0) std::cerr << "Rank " << PetscGlobalRank << " failed\n";
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, PETSC_COMM_WORLD));
  PetscCall(PetscOptionsClear(nullptr));
  PetscCall(PetscOptionsSetValue(nullptr, "-options_left", "0"));
  if (dumps) PetscCall(PetscOptionsSetValue(nullptr, "-malloc_dump", nullptr));
  PetscCall(PetscFinalize());
  return failed;
}
