#include "common/initial_state.hpp"

#include <filesystem>
#include <fstream>

#include "common/checkpoint.hpp"
#include "common/files.hpp"
#include "common/hash.hpp"
#include "common/portable_vector.hpp"
#include "common/program.hpp"

namespace examples {
namespace {

constexpr const char *kFileOption = "-initial_file";

// Uniform on [-1, 1), and a function of its arguments alone.
PetscReal Noise(PetscInt seed, PetscInt node_number) { return 2 * UnitFraction(Hash(seed, node_number)) - 1; }

std::uint64_t ReadBigEndian(std::istream &file, PetscInt64 bytes) {
  std::uint64_t value = 0;
  for (PetscInt64 k = 0; k < bytes; ++k) value = value << 8U | static_cast<unsigned char>(file.get());
  return value;
}

struct VectorHeader {
  PetscInt64 index_bytes = 0;  // The writer's sizeof(PetscInt); 0 for a checkpoint.
  PetscInt64 values = 0;
};

// VecLoad() would fail on one rank, deep inside PETSc, and reads only its own build's index width.
std::string InspectFile(const std::string &name, const std::string &path, VectorHeader *header) {
  if (std::string complaint = CheckReadable(kFileOption, path); !complaint.empty()) return complaint;
  if (IsCheckpoint(path)) return "";
  for (const PetscInt64 width : {4, 8}) {
    std::ifstream file(path, std::ios::binary);
    if (ReadBigEndian(file, width) != VEC_FILE_CLASSID) continue;
    *header = {width, static_cast<PetscInt64>(ReadBigEndian(file, width))};
    const auto stored = (static_cast<PetscInt64>(std::filesystem::file_size(path)) - 2 * width) / 8;
    return file && stored >= header->values ? "" : name + " is truncated";
  }
  return name + " is neither a PETSc binary vector nor an ffed checkpoint";
}

PetscErrorCode LoadState(const std::string &path, const Space &space, Vec state) {
  const std::string name = std::string(kFileOption) + " '" + path + "'";
  VectorHeader header;
  PetscCall(OnFirstRank([&] { return InspectFile(name, path, &header); }));
  PetscCallMPI(MPI_Bcast(&header, sizeof header, MPI_BYTE, 0, PETSC_COMM_WORLD));
  if (header.index_bytes == 0) {
    Checkpoint any_settings;
    return ReadCheckpoint(kFileOption, path, space, &any_settings, state);
  }
  PetscBool on_grid = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(space.Mesh()), DMDA, &on_grid));
  REQUIRE(on_grid, "%s must be a checkpoint: a PETSc vector's order on a mesh depends on the ranks",
          name.c_str());

  OwnedViewer viewer;
  PortableVector portable;
  std::array<char, 2 * sizeof(PetscInt64)> skipped{};
  PetscCall(OpenBinaryViewer(path, FILE_MODE_READ, viewer.Out()));
  PetscCall(PetscViewerBinaryRead(viewer, skipped.data(), static_cast<PetscInt>(2 * header.index_bytes),
                                  nullptr, PETSC_CHAR));
  PetscCall(portable.Create(space, state));
  PetscCall(portable.Read(name, header.values, viewer));
  return portable.CopyTo(state);
}

}  // namespace

PetscErrorCode SetInitialState(InitialState start, const Space &space, Vec state) {
  std::string kind = "formula";
  std::string path;
  PetscInt seed = 0;
  PetscCall(ReadChoice("-initial", "pattern of the start", {"formula", "noise"}, &kind));
  PetscCall(ReadOption("-initial_mean", "value about which it varies", Range::kAny, &start.mean));
  PetscCall(ReadOption("-initial_amplitude", "factor on the pattern", Range::kAny, &start.amplitude));
  PetscCall(ReadOption("-seed", "seed of the noise", Range::kNonNegative, &seed));
  PetscCall(ReadPath(kFileOption, "start from a PETSc binary vector or a checkpoint", &path));
  REQUIRE(path.empty() || kind != "noise", "give -initial noise or %s, not both", kFileOption);
  if (!path.empty()) return LoadState(path, space, state);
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
