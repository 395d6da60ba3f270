// Decides when the iteration on a step has converged, stalled at rounding, or failed.
#pragma once

#include <functional>
#include <optional>

#include "system/accuracy.hpp"

namespace ffed {

class Convergence {
 public:
  // measure_noise gives the change that rounding alone causes in the correction at the current iterate.
  Convergence(const Accuracy &accuracy, bool newton, bool drafting, std::function<double()> measure_noise)
      : accuracy_(accuracy), newton_(newton), drafting_(drafting), measure_noise_(std::move(measure_noise)) {}

  // Whether the next correction may be a draft. No draft converges, so they end when the next is likely to.
  bool IsDrafting() const { return drafting_; }

  // understatement is how many times smaller than the error the correction may be.
  SNESConvergedReason Test(PetscInt iteration, const UpdateSize &size, double understatement);

 private:
  bool IsConverged(const UpdateSize &size, double error_per_update) const;
  bool IsAtRounding(const UpdateSize &size);
  int Patience() const;

  const Accuracy &accuracy_;
  bool newton_;
  bool drafting_;
  std::function<double()> measure_noise_;
  double first_ = 0;
  double previous_ = 0;
  double best_ = kInfinity;
  std::optional<double> noise_;
  int stalls_ = 0;
};

}  // namespace ffed
