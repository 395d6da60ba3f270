#include "common/initial_state.hpp"

#include "common/hash.hpp"
#include "common/initial_file.hpp"
#include "common/options.hpp"
#include "common/program.hpp"

namespace examples {
namespace {

// Uniform on [-1, 1), and a function of its arguments alone.
PetscReal Noise(PetscInt seed, PetscInt node_number) { return 2 * UnitFraction(Hash(seed, node_number)) - 1; }

}  // namespace

PetscErrorCode SetInitialState(InitialState start, const Space &space, Vec state) {
  std::string kind = "formula";
  std::string path;
  PetscInt seed = 0;
  PetscCall(ReadChoice("-initial", "pattern of the start", {"formula", "noise"}, &kind));
  PetscCall(ReadOption("-initial_mean", "value about which it varies", Range::kAny, &start.mean));
  PetscCall(ReadOption("-initial_amplitude", "factor on the pattern", Range::kAny, &start.amplitude));
  PetscCall(ReadOption("-seed", "seed of the noise", Range::kNonNegative, &seed));
  std::string fields;
  bool has_fields = false;
  PetscCall(
      ReadPath("-initial_file", "start from a .npy, CSV or VTK file, a PETSc vector or a checkpoint", &path));
  PetscCall(ReadText("-initial_fields", "the names of its columns or arrays to take", &fields, &has_fields));
  REQUIRE(path.empty() || kind != "noise", "give -initial noise or -initial_file, not both");
  REQUIRE(!has_fields || (!path.empty() && !fields.empty()),
          "-initial_fields needs names, and an -initial_file");
  if (!path.empty()) return LoadInitialFile(path, fields, space, state);
  const bool noisy = kind == "noise";
  return space.FillNodes(
      [&](PetscInt node) {
        const PetscReal pattern =
            noisy ? Noise(seed, space.NodeNumber(node)) : start.pattern(space.NodePosition(node));
        return start.mean + start.amplitude * pattern;
      },
      state);
}

}  // namespace examples
