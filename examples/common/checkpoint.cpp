#include "common/checkpoint.hpp"

#include <filesystem>
#include <fstream>
#include <string_view>

#include "common/files.hpp"
#include "common/hash.hpp"
#include "common/portable_vector.hpp"
#include "common/program.hpp"
#include "common/text.hpp"

namespace examples {
namespace {

constexpr std::string_view kMagic = "ffed checkpoint\n";
constexpr PetscInt64 kVersion = 1;

// Fields have fixed widths, so that builds with 32- and 64-bit indices share files.
enum Count { kFormatVersion, kStep, kValues, kSettingsBytes, kChecksum, kCounts };
enum Clock { kTime, kTimeStep, kClocks };
struct Header {
  std::array<PetscInt64, kCounts> counts{};
  std::array<double, kClocks> clocks{};
  std::string settings;
};
constexpr PetscInt64 kFixedBytes = kMagic.size() + kCounts * sizeof(PetscInt64) + kClocks * sizeof(double);
static_assert(std::is_same_v<PetscScalar, double>, "Checkpoints hold real double-precision values");

// A sum of hashes of (place, value), so that any division among ranks gives the same result.
PetscErrorCode ComputeChecksum(const Header &header, Vec portable, PetscInt64 *checksum) {
  PetscInt first = 0;
  PetscInt end = 0;
  const PetscScalar *values = nullptr;
  std::uint64_t sum = 0;
  PetscCall(VecGetOwnershipRange(portable, &first, &end));
  PetscCall(VecGetArrayRead(portable, &values));
  for (PetscInt k = first; k < end; ++k) sum += Hash(BitsOf(values[k - first]), k);
  PetscCall(VecRestoreArrayRead(portable, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, PETSC_COMM_WORLD));
  sum = Hash(sum, header.counts[kStep]);
  for (const double clock : header.clocks) sum = Hash(sum, BitsOf(clock));
  for (const unsigned char byte : header.settings) sum = Hash(sum, byte);
  *checksum = static_cast<PetscInt64>(sum);
  return 0;
}

PetscErrorCode ReadHeader(const std::string &name, PetscInt64 file_bytes, PetscViewer viewer,
                          Header *header) {
  std::string magic(kMagic);
  PetscCall(PetscViewerBinaryRead(viewer, magic.data(), kMagic.size(), nullptr, PETSC_CHAR));
  PetscCall(PetscViewerBinaryRead(viewer, header->counts.data(), kCounts, nullptr, PETSC_INT64));
  PetscCall(PetscViewerBinaryRead(viewer, header->clocks.data(), kClocks, nullptr, PETSC_DOUBLE));
  const auto &counts = header->counts;
  REQUIRE(counts[kFormatVersion] == kVersion,
          "%s has format version %lld, but this program reads version %lld", name.c_str(),
          static_cast<long long>(counts[kFormatVersion]), static_cast<long long>(kVersion));
  const double expected = kFixedBytes + static_cast<double>(counts[kSettingsBytes]) +
                          sizeof(double) * static_cast<double>(counts[kValues]);
  REQUIRE(counts[kSettingsBytes] >= 0 && counts[kValues] >= 0 && expected == static_cast<double>(file_bytes),
          "%s is truncated or damaged: it has %lld bytes, and its header promises %.0f", name.c_str(),
          static_cast<long long>(file_bytes), expected);
  header->settings.resize(counts[kSettingsBytes]);
  return PetscViewerBinaryRead(viewer, header->settings.data(), static_cast<PetscInt>(counts[kSettingsBytes]),
                               nullptr, PETSC_CHAR);
}

// A setting that only one side has is no conflict, so later releases may add some.
PetscErrorCode CheckSettings(const std::string &name, const std::string &saved, const Settings &current) {
  const std::vector<std::string> lines = Split(saved, '\n');
  for (auto line = lines.rbegin(); line != lines.rend(); ++line) {  // Backwards, to meet "program" first.
    const std::vector<std::string> pair = Split(*line, '=');
    const auto setting = current.find(pair.front());
    if (setting == current.end()) continue;
    REQUIRE(setting->second == pair.back(), "%s was written with %s %s, but this run has %s", name.c_str(),
            setting->first.c_str(), pair.back().c_str(), setting->second.c_str());
  }
  return 0;
}

}  // namespace

PetscErrorCode WriteCheckpoint(const std::string &path, const Checkpoint &checkpoint, const Space &space,
                               Vec state) {
  PortableVector portable;
  PetscCall(portable.Create(space, state));
  PetscCall(portable.CopyFrom(state));

  Header header;
  for (const auto &[key, value] : checkpoint.settings) header.settings += Join({key, value}, "=") + "\n";
  const auto settings_bytes = static_cast<PetscInt>(header.settings.size());
  header.counts = {kVersion, checkpoint.step, portable.size, settings_bytes, 0};
  header.clocks = {checkpoint.time, checkpoint.time_step};
  PetscCall(ComputeChecksum(header, portable.values, &header.counts[kChecksum]));

  OwnedViewer viewer;
  const PetscScalar *values = nullptr;
  PetscCall(OpenBinaryViewer(DraftOf(path), FILE_MODE_WRITE, viewer.Out()));
  PetscCall(PetscViewerBinaryWrite(viewer, kMagic.data(), kMagic.size(), PETSC_CHAR));
  PetscCall(PetscViewerBinaryWrite(viewer, header.counts.data(), kCounts, PETSC_INT64));
  PetscCall(PetscViewerBinaryWrite(viewer, header.clocks.data(), kClocks, PETSC_DOUBLE));
  PetscCall(PetscViewerBinaryWrite(viewer, header.settings.data(), settings_bytes, PETSC_CHAR));
  PetscCall(VecGetArrayRead(portable.values, &values));
  PetscCall(PetscViewerBinaryWriteAll(viewer, values, portable.count, PETSC_DETERMINE, PETSC_DETERMINE,
                                      PETSC_DOUBLE));
  PetscCall(VecRestoreArrayRead(portable.values, &values));
  PetscCall(PetscViewerDestroy(viewer.Out()));
  return OnFirstRank([&] { return Publish(path); });
}

PetscErrorCode ReadCheckpoint(const std::string &option, const std::string &path, const Space &space,
                              Checkpoint *checkpoint, Vec state) {
  const std::string name = option + " '" + path + "'";
  PetscInt64 file_bytes = 0;
  PetscCall(OnFirstRank([&]() -> std::string {
    if (std::string complaint = CheckReadable(option, path); !complaint.empty()) return complaint;
    if (!IsCheckpoint(path)) return name + " is not an ffed checkpoint";
    file_bytes = static_cast<PetscInt64>(std::filesystem::file_size(path));
    return file_bytes < kFixedBytes ? name + " is truncated within its header" : "";
  }));
  PetscCallMPI(MPI_Bcast(&file_bytes, 1, MPI_INT64_T, 0, PETSC_COMM_WORLD));

  OwnedViewer viewer;
  Header header;
  PortableVector portable;
  PetscCall(OpenBinaryViewer(path, FILE_MODE_READ, viewer.Out()));
  PetscCall(ReadHeader(name, file_bytes, viewer, &header));
  PetscCall(CheckSettings(name, header.settings, checkpoint->settings));
  PetscCall(portable.Create(space, state));
  PetscCall(portable.Read(name, header.counts[kValues], viewer));

  PetscInt64 checksum = 0;
  PetscCall(ComputeChecksum(header, portable.values, &checksum));
  REQUIRE(checksum == header.counts[kChecksum], "%s is damaged: its checksum is wrong", name.c_str());
  checkpoint->step = static_cast<PetscInt>(header.counts[kStep]);
  checkpoint->time = header.clocks[kTime];
  checkpoint->time_step = header.clocks[kTimeStep];
  return portable.CopyTo(state);
}

bool IsCheckpoint(const std::string &path) {
  std::string start(kMagic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), kMagic.size());
  return start == kMagic;
}

}  // namespace examples
