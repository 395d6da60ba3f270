// Runs a TS with everything that the examples share: defaults, output, checkpoints and timing.
#pragma once

#include <ffed/ffed.h>

#include "common/checkpointing.hpp"
#include "common/csv_log.hpp"
#include "common/progress.hpp"
#include "common/snapshots.hpp"
#include "common/thermal_noise.hpp"

namespace examples {

// A column of the CSV file, after the time.
struct Column {
  std::string name;
  // Collective. Empty for the energy.
  std::function<PetscErrorCode(Vec state, PetscReal *value)> measure;
};

class Simulation {
 public:
  // The energy must be known to Integrator() before Run().
  std::vector<Column> columns{{"free_energy", nullptr}};
  // Called once the options are applied to the TS, before the first step.
  std::function<PetscErrorCode()> before_solve;

  // Creates an ffed TS with this end and absolute tolerance, both of which options override. The solve
  // time counts from here, so that it includes whatever declaring the problem costs.
  PetscErrorCode Create(const Space &space, PetscReal end_time, PetscReal tolerance);
  [[nodiscard]] TS Integrator() const { return ts_; }
  // Offers -temperature, for a constant K with this symbol.
  PetscErrorCode AllowNoise(const Grid &grid, const Grid::Symbol &mobility, Settings *settings) {
    return noise_.Create(grid, mobility, ts_, settings);
  }
  [[nodiscard]] bool HasNoise() const { return noise_.Enabled(); }
  // Checks every input, and only then writes anything and advances state, whose name labels snapshots.
  PetscErrorCode Run(const Settings &settings, Vec state);

 private:
  struct Due {
    bool progress;
    bool checkpoint;
  };

  PetscErrorCode Prepare(const Settings &settings, Vec state);
  PetscErrorCode PrepareOutput(PetscReal first_time, std::optional<PetscReal> restart_time);
  static PetscErrorCode AfterStep(TS ts);
  PetscErrorCode Record(Due due);
  PetscErrorCode AppendRow(Vec state, PetscReal energy);
  PetscErrorCode Report(Vec state);

  const Space *space_ = nullptr;
  OwnedTS ts_;
  double start_clock_ = 0;
  std::string csv_path_;
  CsvLog csv_;
  Snapshots snapshots_;
  Progress progress_;
  Checkpointing checkpointing_;
  ThermalNoise noise_;
};

}  // namespace examples
