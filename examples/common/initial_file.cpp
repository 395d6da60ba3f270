#include "common/initial_file.hpp"

#include <filesystem>
#include <fstream>

#include "common/checkpoint.hpp"
#include "common/files.hpp"
#include "common/portable_vector.hpp"
#include "common/program.hpp"
#include "common/text.hpp"
#include "input/bytes.hpp"

namespace examples {
namespace {

constexpr const char *kFileOption = "-initial_file";

// Rank 0 passes the first two kinds on a piece at a time, and holds the others whole.
struct FileHeader {
  enum class Kind { kCheckpoint, kVector, kSamples } kind = Kind::kSamples;
  PetscInt64 index_bytes = 0;  // The sizeof(PetscInt) of a vector's writer.
  PetscInt64 values = 0;
};

PetscInt64 ReadIndex(std::istream &file, PetscInt64 width) {
  std::array<char, sizeof(PetscInt64)> bytes{};
  file.read(bytes.data(), width);
  const double index =
      DecodeNumber(bytes.data(), {NumberType::Kind::kSigned, static_cast<size_t>(width), true});
  return static_cast<PetscInt64>(AsCount(index).value_or(0));
}

// VecLoad() would fail on one rank, deep inside PETSc, and reads only its own build's index width.
std::string InspectFile(const std::string &name, const std::string &path, FileHeader *header) {
  if (std::string complaint = CheckReadable(kFileOption, path); !complaint.empty()) return complaint;
  if (IsCheckpoint(path)) header->kind = FileHeader::Kind::kCheckpoint;
  for (const PetscInt64 width : {4, 8}) {
    std::ifstream file(path, std::ios::binary);
    if (ReadIndex(file, width) != VEC_FILE_CLASSID) continue;
    *header = {FileHeader::Kind::kVector, width, ReadIndex(file, width)};
    const auto stored = (static_cast<PetscInt64>(std::filesystem::file_size(path)) - 2 * width) / 8;
    return file && stored >= header->values ? "" : name + " is truncated";
  }
  return "";
}

PetscErrorCode ReadVector(const std::string &name, const std::string &path, const FileHeader &header,
                          const Space &space, const PortableVector &portable) {
  PetscBool on_grid = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(space.Mesh()), DMDA, &on_grid));
  REQUIRE(on_grid,
          "%s is a PETSc vector, whose order on a mesh depends on the ranks; give a checkpoint or a snapshot",
          name.c_str());
  return portable.Read(name, path, 2 * header.index_bytes, header.values);
}

// If no reading fits, the complaint is about the likeliest.
std::vector<double> PlaceFirstThatFits(const Readings &readings, const WantedFields &wanted,
                                       const Space &space) {
  std::string complaint;
  for (const Samples &samples : readings) {
    try {
      return space.Place(samples, wanted);
    } catch (const BadFile &bad) {
      if (complaint.empty()) complaint = bad.what();
    }
  }
  throw BadFile(complaint);
}

PetscErrorCode ChooseFields(const std::string &given, const Space &space, Vec state, WantedFields *wanted) {
  const char *state_name = nullptr;
  wanted->names = space.StartFields();
  if (wanted->names.empty()) {
    PetscCall(PetscObjectGetName(reinterpret_cast<PetscObject>(state), &state_name));
    wanted->names = {state_name};
  }
  if (given.empty()) return 0;
  REQUIRE(Split(given, ',').size() == wanted->names.size(), "-initial_fields needs one name for each of %s",
          Join(wanted->names, ", ").c_str());
  *wanted = {Split(given, ','), /*are_explicit=*/true};
  return 0;
}

PetscErrorCode ReadUsersFile(const std::string &name, const std::string &path, const WantedFields &wanted,
                             const Space &space, const PortableVector &portable) {
  std::vector<double> whole;
  PetscCall(OnFirstRank([&]() -> std::string {
    try {
      whole = PlaceFirstThatFits(ReadSamples(path, portable.size / space.Components()), wanted, space);
    } catch (const BadFile &bad) {
      return "cannot use " + name + ": " + bad.what();
    }
    return "";
  }));
  return portable.Spread(whole);
}

}  // namespace

PetscErrorCode LoadInitialFile(const std::string &path, const std::string &fields, const Space &space,
                               Vec state) {
  const std::string name = std::string(kFileOption) + " '" + path + "'";
  FileHeader header;
  PetscCall(OnFirstRank([&] { return InspectFile(name, path, &header); }));
  PetscCallMPI(MPI_Bcast(&header, sizeof header, MPI_BYTE, 0, PETSC_COMM_WORLD));
  REQUIRE(fields.empty() || header.kind == FileHeader::Kind::kSamples,
          "%s names no fields for -initial_fields to choose from", name.c_str());
  if (header.kind == FileHeader::Kind::kCheckpoint) {
    Checkpoint any_settings;
    return ReadCheckpoint(kFileOption, path, space, &any_settings, state);
  }
  PortableVector portable;
  PetscCall(portable.Create(space, state));
  if (header.kind == FileHeader::Kind::kVector) {
    PetscCall(ReadVector(name, path, header, space, portable));
  } else {
    WantedFields wanted;
    PetscCall(ChooseFields(fields, space, state, &wanted));
    PetscCall(ReadUsersFile(name, path, wanted, space, portable));
  }
  return portable.CopyTo(state);
}

}  // namespace examples
