#include "common/progress.hpp"

#include <array>
#include <cmath>

#include "common/options.hpp"

namespace examples {
namespace {

constexpr double kLongestSilenceSeconds = 10;

std::string FormatDuration(double seconds) {
  std::array<char, 32> text{};
  if (seconds < 120) {
    std::snprintf(text.data(), text.size(), "%.1f s", seconds);
  } else if (seconds < 7200) {
    std::snprintf(text.data(), text.size(), "%.0f min", seconds / 60);
  } else {
    std::snprintf(text.data(), text.size(), "%.3g h", seconds / 3600);
  }
  return text.data();
}

}  // namespace

PetscErrorCode Progress::Prepare(PetscReal start_time, PetscReal end_time) {
  start_time_ = last_time_ = start_time;
  end_time_ = end_time;
  return ReadOption("-progress", "lines of progress over the run, and one every 10 s; 0 for none",
                    Range::kNonNegative, &lines_);
}

PetscReal Progress::PartsDone(PetscReal time) const {
  return std::floor((time - start_time_) / (end_time_ - start_time_) * static_cast<PetscReal>(lines_));
}

bool Progress::IsDue(PetscReal time) const {
  return Enabled() &&
         (PartsDone(time) > PartsDone(last_time_) || MPI_Wtime() - last_clock_ > kLongestSilenceSeconds);
}

PetscErrorCode Progress::Print(TS ts, PetscReal energy) {
  PetscInt step = 0;
  PetscReal time = 0;
  PetscReal time_step = 0;
  PetscCall(TSGetStepNumber(ts, &step));
  PetscCall(TSGetTime(ts, &time));
  PetscCall(TSGetTimeStep(ts, &time_step));
  // From the pace since the last line alone, since steps grow as a pattern coarsens.
  const double clock = MPI_Wtime();
  const std::string remaining =
      time > last_time_
          ? FormatDuration((clock - last_clock_) * PetscMax(end_time_ - time, 0) / (time - last_time_))
          : "?";
  last_time_ = time;
  last_clock_ = clock;
  return PetscPrintf(PETSC_COMM_WORLD,
                     "step %6" PetscInt_FMT "  time %11.5e  dt %8.2e  energy %15.9e  remaining %s\n", step,
                     time, time_step, energy, remaining.c_str());
}

}  // namespace examples
