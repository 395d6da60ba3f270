#include "common/checkpoint.hpp"

#include <string_view>

#include "common/draft.hpp"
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

std::string ReadHeader(const std::string &name, const std::string &path, Header *header) {
  ByteStream file;
  if (!file.Open(path, ByteStream::Mode::kRead) || file.Read(kMagic.size()) != kMagic)
    return name + " is not an ffed checkpoint";
  auto &counts = header->counts;
  if (!file.ReadWords(counts.data(), kCounts) || !file.ReadWords(header->clocks.data(), kClocks))
    return name + " is truncated within its header";
  if (counts[kFormatVersion] != kVersion)
    return name + " has format version " + std::to_string(counts[kFormatVersion]) +
           ", but this program reads version " + std::to_string(kVersion);
  const std::uint64_t bytes = ReadableBytes(path);
  const double expected = kFixedBytes + static_cast<double>(counts[kSettingsBytes]) +
                          sizeof(double) * static_cast<double>(counts[kValues]);
  if (counts[kSettingsBytes] < 0 || counts[kValues] < 0 || expected != static_cast<double>(bytes))
    return name + " is truncated or damaged: it has " + std::to_string(bytes) +
           " bytes, and its header promises " + FormatNumber(expected);
  header->settings = file.Read(counts[kSettingsBytes]);
  return "";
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

  Draft draft(path);
  draft.Write(kMagic);
  draft.Write(BigEndianWords(header.counts.data(), kCounts));
  draft.Write(BigEndianWords(header.clocks.data(), kClocks));
  draft.Write(header.settings);
  PetscCall(portable.Stream([&](PetscInt /*first*/, const double *piece, size_t length) {
    draft.Write(BigEndianWords(piece, length));
  }));
  return OnFirstRank([&] { return draft.Publish(); });
}

PetscErrorCode ReadCheckpoint(const std::string &option, const std::string &path, const Space &space,
                              Checkpoint *checkpoint, Vec state) {
  const std::string name = option + " '" + path + "'";
  Header header;
  PetscCall(OnFirstRank([&] {
    const std::string complaint = CheckReadable(option, path);
    return complaint.empty() ? ReadHeader(name, path, &header) : complaint;
  }));
  PetscCallMPI(MPI_Bcast(header.counts.data(), kCounts, MPI_INT64_T, 0, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Bcast(header.clocks.data(), kClocks, MPI_DOUBLE, 0, PETSC_COMM_WORLD));
  PetscCall(ShareFromFirstRank(&header.settings));
  PetscCall(CheckSettings(name, header.settings, checkpoint->settings));

  PortableVector portable;
  PetscCall(portable.Create(space, state));
  PetscCall(portable.Read(name, path, kFixedBytes + header.settings.size(), header.counts[kValues]));

  PetscInt64 checksum = 0;
  PetscCall(ComputeChecksum(header, portable.values, &checksum));
  REQUIRE(checksum == header.counts[kChecksum], "%s is damaged: its checksum is wrong", name.c_str());
  checkpoint->step = static_cast<PetscInt>(header.counts[kStep]);
  checkpoint->time = header.clocks[kTime];
  checkpoint->time_step = header.clocks[kTimeStep];
  return portable.CopyTo(state);
}

bool IsCheckpoint(const std::string &path) {
  ByteStream file;
  return file.Open(path, ByteStream::Mode::kRead) && file.Read(kMagic.size()) == kMagic;
}

}  // namespace examples
