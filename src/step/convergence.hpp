// Decides when the iteration on a step has converged, stalled at rounding, or failed.
#pragma once

#include <functional>
#include <optional>

#include "system/accuracy.hpp"

namespace ffed {

// The SNES tolerances that the user has set; 0 for the others. They apply to the correction.
struct UserTolerances {
  bool Any() const { return absolute > 0 || relative > 0 || of_state > 0; }

  double absolute = 0;
  double relative = 0;
  double of_state = 0;
};

class Convergence {
 public:
  // measure_noise gives the change that rounding alone causes in the correction at the current iterate.
  Convergence(const Accuracy &accuracy, UserTolerances user, bool newton,
              std::function<double()> measure_noise)
      : accuracy_(accuracy), user_(user), newton_(newton), measure_noise_(std::move(measure_noise)) {}

  // understatement is how many times smaller than the error a correction is known to have been.
  SNESConvergedReason Test(PetscInt iteration, const UpdateSize &size, double understatement);

 private:
  bool IsConverged(const UpdateSize &size, double error_per_update) const;
  bool IsAtRounding(const UpdateSize &size);
  int Patience() const;

  const Accuracy &accuracy_;
  UserTolerances user_;
  bool newton_;
  std::function<double()> measure_noise_;
  double first_ = 0;
  double previous_ = 0;
  double best_ = kInfinity;
  std::optional<double> noise_;
  int stalls_ = 0;
};

}  // namespace ffed
