#include "common/snapshots.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <sstream>

#include "common/files.hpp"
#include "common/interpolation.hpp"
#include "common/options.hpp"
#include "common/program.hpp"
#include "common/text.hpp"

namespace examples {
namespace {

constexpr const char *kSnapshotsOption = "-snapshots";
constexpr PetscReal kDefaultIntervals = 10;
constexpr PetscReal kMostIntervals = 1e6;

std::string EscapeXml(const std::string &text) {
  std::string escaped;
  for (const char letter : text) {
    const bool special = letter == '&' || letter == '<' || letter == '"';
    escaped += special ? "&#" + std::to_string(letter) + ";" : std::string(1, letter);
  }
  return escaped;
}

}  // namespace

PetscErrorCode Snapshots::Prepare(const Space &space, PetscReal end_time,
                                  std::optional<PetscReal> restart_time) {
  PetscCall(ReadPath(kSnapshotsOption, "write a ParaView time series to this .pvd file", &path_));
  PetscCall(ReadTimes(end_time));
  if (path_.empty()) return 0;
  REQUIRE(std::filesystem::path(path_).extension() == ".pvd", "%s '%s' must end in .pvd", kSnapshotsOption,
          path_.c_str());
  REQUIRE(space.VtkExtension() != nullptr, "%s needs a field, and this problem has none", kSnapshotsOption);
  space_ = &space;
  PetscCall(OnFirstRank([&] { return CheckReplaceable(kSnapshotsOption, path_); }));
  if (!restart_time) return 0;

  PetscCall(OnFirstRank([&] { return FindSnapshotsToKeep(*restart_time); }));
  PetscCall(ShareFromFirstRank(&written_));
  const auto is_past = [&](PetscReal time) {
    return time < *restart_time * (1 - kSameTime) ||
           (!written_.empty() && time <= written_.back() * (1 + kSameTime));
  };
  while (!pending_.empty() && is_past(pending_.back())) pending_.pop_back();
  return 0;
}

PetscErrorCode Snapshots::ReadTimes(PetscReal end_time) {
  PetscReal interval = 0;
  PetscCall(ReadOption("-snapshot_times", "times of the snapshots", Range::kNonNegative, &pending_));
  PetscCall(ReadOption("-snapshot_interval", "time between snapshots; with neither, a tenth of the run",
                       Range::kNonNegative, &interval));
  if (path_.empty()) {
    REQUIRE(pending_.empty() && interval == 0, "-snapshot_times and -snapshot_interval need %s FILE.pvd",
            kSnapshotsOption);
    return 0;
  }
  if (pending_.empty() && interval == 0) interval = end_time > 0 ? end_time / kDefaultIntervals : 1;
  if (interval > 0) {
    const PetscReal intervals = end_time / interval * (1 + kSameTime);
    REQUIRE(intervals <= kMostIntervals, "-snapshot_interval %g would write %g files", interval, intervals);
    for (int k = 0; k <= intervals; ++k) pending_.push_back(std::min(k * interval, end_time));
  }
  std::sort(pending_.rbegin(), pending_.rend());
  const auto same = [](PetscReal later, PetscReal earlier) { return later <= earlier * (1 + kSameTime); };
  pending_.erase(std::unique(pending_.begin(), pending_.end(), same), pending_.end());
  return 0;
}

std::string Snapshots::FindSnapshotsToKeep(PetscReal restart_time) {
  const std::string marker = "<DataSet timestep=\"";
  std::ifstream index(path_);
  for (std::string line; std::getline(index, line);) {
    const size_t start = line.find(marker);
    if (start == std::string::npos) continue;
    const std::optional<double> time = ParseNumber(Split(line.substr(start + marker.size()), '"').front());
    if (!time)
      return "cannot continue " + std::string(kSnapshotsOption) + " '" + path_ + "': it has a bad time";
    if (*time <= restart_time * (1 + kSameTime)) written_.push_back(*time);
  }
  return "";
}

PetscErrorCode Snapshots::CheckIntegrator(TS ts) const {
  return RequireStatesAt(ts, pending_, kSnapshotsOption);
}

PetscErrorCode Snapshots::WriteDue(TS ts) {
  PetscReal now = 0;
  PetscCall(TSGetTime(ts, &now));
  for (; !pending_.empty() && pending_.back() <= now * (1 + kSameTime); pending_.pop_back()) {
    PetscCall(Write(ts, pending_.back()));
  }
  return 0;
}

PetscErrorCode Snapshots::Write(TS ts, PetscReal time) {
  Vec state = nullptr;
  PetscReal now = 0;
  const char *name = nullptr;
  OwnedVec field;
  PetscCall(TSGetSolution(ts, &state));
  PetscCall(TSGetTime(ts, &now));
  PetscCall(VecDuplicate(state, field.Out()));
  PetscCall(time >= now * (1 - kSameTime) ? VecCopy(state, field) : TSInterpolate(ts, time, field));
  PetscCall(PetscObjectGetName(reinterpret_cast<PetscObject>(state), &name));
  PetscCall(PetscObjectSetName(field.AsObject(), name));

  const std::string file = FileOf(written_.size());
  written_.push_back(time);
  PetscCall(space_->WriteVtk(DraftOf(file), field));
  return OnFirstRank([&] {
    const std::string complaint = Publish(file);
    return complaint.empty() ? WriteIndex() : complaint;
  });
}

std::string Snapshots::WriteIndex() const {
  std::ofstream index(DraftOf(path_));
  index << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  for (size_t k = 0; k < written_.size(); ++k) {
    index << "    <DataSet timestep=\"" << FormatNumber(written_[k]) << "\" file=\""
          << EscapeXml(std::filesystem::path(FileOf(k)).filename()) << "\"/>\n";
  }
  index << "  </Collection>\n</VTKFile>\n";
  index.close();
  return index ? Publish(path_) : SystemComplaint("write", path_);
}

std::string Snapshots::FileOf(size_t number) const {
  std::ostringstream name;
  name << std::filesystem::path(path_).replace_extension().string() << '_' << std::setfill('0')
       << std::setw(4) << number << space_->VtkExtension();
  return name.str();
}

}  // namespace examples
