#include <malloc.h>

#include "support/grid.hpp"

namespace ffed::test::memory_test {
namespace {

double BytesInUse() {
  double petsc = 0;
  FFED_CALL(PetscMallocGetCurrentUsage(&petsc));
  return petsc + static_cast<double>(mallinfo2().uordblks);
}

void ExpectLevel(Experiment &run, int steps) {
  run.Steps(1e-5, 100);
  const double before = BytesInUse();
  run.Steps(1e-5, steps);
  EXPECT_LT(BytesInUse() - before, 50000);
}

// One leaked block a step would exceed the allowance many times over.
TEST(Memory, StaysLevelOverALongRun) {
  const bool serial = RankCount(PETSC_COMM_WORLD) == 1;
  const Grid grid({6}, {Wall::kPeriodic});
  Experiment declared(grid.dm, grid.Noise(1), "");
  grid.Declare(declared, 1, true);
  ExpectLevel(declared, serial ? 100000 : 2000);

  Experiment undeclared(grid.dm, grid.Noise(1), "");
  const UndeclaredCahnHilliard host(grid, undeclared, UndeclaredCahnHilliard::Form::kImplicit);
  ExpectLevel(undeclared, serial ? 10000 : 500);
}

}  // namespace
}  // namespace ffed::test::memory_test
