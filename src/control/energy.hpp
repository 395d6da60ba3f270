// The energy of a problem, and the guard against steps that raise it.
#pragma once

#include "system/declared/potential.hpp"

namespace ffed {

class Energy {
 public:
  Energy(TS ts, Vec model, Declaration &declaration)
      : ts_(ts), declaration_(declaration), potential_(ts, model, declaration) {}

  static bool IsKnown(const Declaration &declaration);
  // Scaled.
  double Compute(Vec y);
  // Records that copy now holds the same state as original.
  void NoteCopy(Vec original, Vec copy);
  void Forget() { memory_ = {}; }

  // Whether the energy is known and meant to fall.
  bool HasLaw() const;
  // Whether the step raises the energy by more than rounding and the solver's error explain.
  // solver_error, which may be null, is the last change that the solver made to y1.
  bool Rises(System &system, const StepFrame &frame, Vec y1, Vec solver_error);

 private:
  // As Compute(), but the last few values are remembered.
  double At(Vec y);
  double Noise(Workspace &workspace, Vec y, double energy);
  static bool IsForced(System &system, const StepFrame &frame);

  TS ts_;
  Declaration &declaration_;
  Potential potential_;
  std::array<std::pair<Revision, double>, 4> memory_{};
  size_t next_ = 0;
};

}  // namespace ffed
