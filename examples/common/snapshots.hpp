// VTK files at chosen times, listed in a .pvd file that ParaView opens as one time series.
#pragma once

#include <optional>
#include <string>

#include "common/series_index.hpp"
#include "common/space.hpp"

namespace examples {

// Every function here is collective.
class Snapshots {
 public:
  // Reads the -snapshot options and checks the path, changing nothing on disk. start_time is that of the
  // first run. With a restart time, the series keeps the snapshots up to that time.
  PetscErrorCode Prepare(const Space &space, PetscReal start_time, PetscReal end_time,
                         std::optional<PetscReal> restart_time);
  // Refuses a TS, which must be set up, that cannot give the state at the times asked.
  PetscErrorCode CheckIntegrator(TS ts) const;
  // Writes the snapshots that fall in the step just taken, or on the start.
  PetscErrorCode WriteDue(TS ts);

 private:
  PetscErrorCode ReadTimes(PetscReal start_time, PetscReal end_time);
  PetscErrorCode Write(TS ts, PetscReal time);

  std::string path_;
  const Space *space_ = nullptr;
  std::vector<PetscReal> pending_;  // Latest first.
  SeriesIndex index_;               // Only rank 0 fills it.
};

}  // namespace examples
