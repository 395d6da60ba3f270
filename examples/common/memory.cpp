#include "common/memory.hpp"

#include <sys/resource.h>
#include <sys/sysinfo.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "common/program.hpp"

namespace examples {
namespace {

constexpr double kGigabyte = 1e9;
constexpr const char *kControlGroups = "/sys/fs/cgroup";

// Infinite if the file is absent or says "max".
double LimitIn(const std::filesystem::path &path) {
  double bytes = 0;
  return std::ifstream(path) >> bytes ? bytes : HUGE_VAL;
}

double GroupLimit(const std::filesystem::path &group) {
  const std::filesystem::path top = kControlGroups;
  return std::min(LimitIn(top / group / "memory.max"),
                  LimitIn(top / "memory" / group / "memory.limit_in_bytes"));
}

// The least limit of the control groups that hold this process. A batch system may give each rank its own.
double OwnGroupsLimit() {
  double limit = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const size_t start = line.find(":/");
    if (start == std::string::npos ||
        (line.rfind("0::", 0) != 0 && line.find(":memory:") == std::string::npos))
      continue;
    for (std::filesystem::path group = line.substr(start + 2); group.has_relative_path();
         group = group.parent_path())
      limit = std::min(limit, GroupLimit(group));
  }
  return limit;
}

// What this rank can have, if those on its machine take equal shares.
double Allowance(int ranks_on_machine) {
  struct sysinfo machine = {};
  sysinfo(&machine);
  const double swap = static_cast<double>(machine.totalswap) * machine.mem_unit;
  const double shared = std::min(static_cast<double>(machine.totalram) * machine.mem_unit, GroupLimit(""));
  double bytes = std::min((shared + swap) / ranks_on_machine, OwnGroupsLimit() + swap);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    getrlimit(resource, &limit);
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  return bytes;
}

}  // namespace

PetscErrorCode RequireMemory(double bytes, const std::string &problem) {
  MPI_Comm machine = MPI_COMM_NULL;
  PetscMPIInt ranks = 0;
  PetscMPIInt ranks_on_machine = 0;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCallMPI(MPI_Comm_split_type(PETSC_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Comm_size(machine, &ranks_on_machine));
  PetscCallMPI(MPI_Comm_free(&machine));
  double allowance = Allowance(ranks_on_machine);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &allowance, 1, MPI_DOUBLE, MPI_MIN, PETSC_COMM_WORLD));
  REQUIRE(bytes <= allowance * ranks,
          "%s, too many for the memory: the run would need at least %.1f GB, and %d rank(s) can have %.1f GB",
          problem.c_str(), bytes / kGigabyte, ranks, allowance * ranks / kGigabyte);
  return 0;
}

}  // namespace examples
