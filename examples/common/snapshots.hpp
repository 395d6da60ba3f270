// VTK files at chosen times, listed in a .pvd file that ParaView opens as one time series.
#pragma once

#include <optional>
#include <string>

#include "common/space.hpp"

namespace examples {

// Every function here is collective.
class Snapshots {
 public:
  // Reads the -snapshot options and checks the path, changing nothing on disk. With a restart time,
  // the series keeps the snapshots up to that time.
  PetscErrorCode Prepare(const Space &space, PetscReal end_time, std::optional<PetscReal> restart_time);
  // Refuses a TS, which must be set up, that cannot give the state at the times asked.
  PetscErrorCode CheckIntegrator(TS ts) const;
  // Writes the snapshots that fall in the step just taken, or on the start.
  PetscErrorCode WriteDue(TS ts);

 private:
  PetscErrorCode ReadTimes(PetscReal end_time);
  std::string FindSnapshotsToKeep(PetscReal restart_time);
  PetscErrorCode Write(TS ts, PetscReal time);
  [[nodiscard]] std::string WriteIndex() const;
  [[nodiscard]] std::string FileOf(size_t number) const;

  std::string path_;
  const Space *space_ = nullptr;
  std::vector<PetscReal> pending_;  // Latest first.
  std::vector<PetscReal> written_;
};

}  // namespace examples
