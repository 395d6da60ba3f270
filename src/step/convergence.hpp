// Decides when the iteration on a step has converged, stalled at rounding, or failed. No iterate is accepted
// on the word of the linear model: its residual must have fallen, and it must pass StepCheck.
#pragma once

#include <functional>
#include <optional>

#include "step/equations.hpp"
#include "system/accuracy.hpp"

namespace ffed {

// The changes that rounding alone causes at the current iterate.
struct Noise {
  double in_correction = 0;
  double in_residual = 0;
};

class Convergence {
 public:
  Convergence(const Accuracy &accuracy, Equations &equations, bool newton, bool drafting,
              std::function<Noise()> measure_noise)
      : accuracy_(accuracy),
        equations_(equations),
        newton_(newton),
        drafting_(drafting),
        measure_noise_(std::move(measure_noise)) {}

  // Whether the next correction may be a draft. No draft converges, so they end when the next is likely to.
  bool IsDrafting() const { return drafting_; }

  SNESConvergedReason Test(PetscInt iteration, Vec d, Vec correction, const UpdateSize &size);
  bool HasFailedCheck() const { return has_failed_check_; }

 private:
  bool IsConverged(const UpdateSize &size, double error_per_update) const;
  bool HasSettled(const UpdateSize &size);
  bool IsStuck(const UpdateSize &size);
  bool PassesCheck(Vec d, Vec correction, const UpdateSize &size);
  const Noise &GetNoise();

  const Accuracy &accuracy_;
  Equations &equations_;
  bool newton_;
  bool drafting_;
  std::function<Noise()> measure_noise_;
  double first_ = 0;
  double previous_ = 0;
  double best_ = kInfinity;
  double first_residual_norm_ = 0;
  double residual_norm_ = kInfinity;
  double least_residual_norm_ = kInfinity;
  std::optional<Noise> noise_;
  bool was_stuck_ = false;
  int stalls_ = 0;
  bool has_failed_check_ = false;
  double understatement_ = 1;
};

}  // namespace ffed
