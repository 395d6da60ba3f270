// Decides when the iteration on a step has converged, stalled at rounding, or failed.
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

  // understatement is how many times smaller than the error the correction may be.
  SNESConvergedReason Test(PetscInt iteration, const UpdateSize &size, double understatement);

 private:
  bool IsConverged(const UpdateSize &size, double error_per_update) const;
  bool IsAtRounding(const UpdateSize &size);
  bool IsStuck(const UpdateSize &size);
  const Noise &GetNoise();
  int Patience() const;

  const Accuracy &accuracy_;
  Equations &equations_;
  bool newton_;
  bool drafting_;
  std::function<Noise()> measure_noise_;
  double first_ = 0;
  double previous_ = 0;
  double best_ = kInfinity;
  double residual_norm_ = 0;
  double previous_residual_norm_ = 0;
  std::optional<Noise> noise_;
  bool was_stuck_ = false;
  int stalls_ = 0;
};

}  // namespace ffed
