// Decides when the iteration on a step has converged, stalled at rounding, or failed.
#pragma once

#include <functional>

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

  SNESConvergedReason Test(PetscInt iteration, const UpdateSize &size);

 private:
  bool IsConverged(const UpdateSize &size, double contraction) const;
  bool IsAtRounding(const UpdateSize &size);

  const Accuracy &accuracy_;
  UserTolerances user_;
  bool newton_;
  std::function<double()> measure_noise_;
  double first_ = 0;
  double previous_ = 0;
  double best_ = kInfinity;
  double noise_ = -1;
  int stalls_ = 0;
};

}  // namespace ffed
