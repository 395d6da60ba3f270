#include "common/snapshots.hpp"

#include <algorithm>
#include <filesystem>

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

}  // namespace

PetscErrorCode Snapshots::Prepare(const Space &space, PetscReal start_time, PetscReal end_time,
                                  std::optional<PetscReal> restart_time) {
  PetscCall(ReadPath(kSnapshotsOption, "write a ParaView time series to this .pvd file", &path_));
  PetscCall(ReadTimes(start_time, end_time));
  if (path_.empty()) return 0;
  REQUIRE(std::filesystem::path(path_).extension() == ".pvd", "%s '%s' must end in .pvd", kSnapshotsOption,
          path_.c_str());
  REQUIRE(space.VtkExtension() != nullptr, "%s needs a field, and this problem has none", kSnapshotsOption);
  space_ = &space;
  PetscCall(OnFirstRank([&] { return CheckReplaceable(kSnapshotsOption, path_); }));
  index_ = SeriesIndex(path_, space.VtkExtension());
  if (!restart_time) {
    REQUIRE(!IsLater(start_time, pending_.back()), "-snapshot_times has %s, but the run starts at %s",
            FormatNumber(pending_.back()).c_str(), FormatNumber(start_time).c_str());
    return 0;
  }

  PetscCall(OnFirstRank([&] { return index_.KeepUpTo(*restart_time); }));
  std::vector<double> kept = index_.Times();
  PetscCall(ShareFromFirstRank(&kept));
  const auto is_past = [&](PetscReal time) {
    return IsLater(*restart_time, time) || (!kept.empty() && !IsLater(time, kept.back()));
  };
  while (!pending_.empty() && is_past(pending_.back())) pending_.pop_back();
  return 0;
}

PetscErrorCode Snapshots::ReadTimes(PetscReal start_time, PetscReal end_time) {
  PetscReal interval = 0;
  PetscCall(ReadOption("-snapshot_times", "times of the snapshots",
                       start_time < 0 ? Range::kAny : Range::kNonNegative, &pending_));
  PetscCall(ReadOption("-snapshot_interval", "time between snapshots; with neither, a tenth of the run",
                       Range::kNonNegative, &interval));
  if (path_.empty()) {
    REQUIRE(pending_.empty() && interval == 0, "-snapshot_times and -snapshot_interval need %s FILE.pvd",
            kSnapshotsOption);
    return 0;
  }
  end_time = std::max(start_time, end_time);
  const PetscReal span = end_time - start_time;
  if (pending_.empty() && interval == 0) interval = span > 0 ? span / kDefaultIntervals : 1;
  if (interval > 0) {
    const PetscReal intervals =
        (span + kSameTime * std::max(std::abs(start_time), std::abs(end_time))) / interval;
    REQUIRE(intervals <= kMostIntervals, "-snapshot_interval %g would write %g files", interval, intervals);
    for (int k = 0; k <= intervals; ++k) pending_.push_back(std::min(start_time + k * interval, end_time));
  }
  std::sort(pending_.rbegin(), pending_.rend());
  const auto same = [](PetscReal later, PetscReal earlier) { return !IsLater(later, earlier); };
  pending_.erase(std::unique(pending_.begin(), pending_.end(), same), pending_.end());
  return 0;
}

PetscErrorCode Snapshots::CheckIntegrator(TS ts) const {
  return RequireStatesAt(ts, pending_, kSnapshotsOption);
}

PetscErrorCode Snapshots::WriteDue(TS ts) {
  PetscReal now = 0;
  PetscCall(TSGetTime(ts, &now));
  for (; !pending_.empty() && !IsLater(pending_.back(), now); pending_.pop_back()) {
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
  PetscCall(IsLater(now, time) ? TSInterpolate(ts, time, field) : VecCopy(state, field));
  PetscCall(PetscObjectGetName(reinterpret_cast<PetscObject>(state), &name));
  PetscCall(PetscObjectSetName(field.AsObject(), name));

  std::string file = index_.NextFile();
  PetscCall(ShareFromFirstRank(&file));
  PetscCall(space_->WriteVtk(file, field));
  return OnFirstRank([&] { return index_.Add(time); });
}

}  // namespace examples
