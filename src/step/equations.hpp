// The equations of one step, as the nonlinear solver sees them: a map from d to a correction that
// approximates d minus the solution. Its size is therefore the error, in the units of the state.
#pragma once

#include "system/accuracy.hpp"
#include "system/pencil.hpp"

namespace ffed {

enum class Status {
  kOk,
  kOutsideDomain,  // a callback gave NaN or Inf, or refused the state
  kInnerFailure,   // a KSP or the MFN missed its tolerance
  kNotConverged,
};

class Equations {
 public:
  Equations() = default;
  Equations(const Equations &) = delete;
  Equations &operator=(const Equations &) = delete;
  virtual ~Equations() = default;

  // The frame must outlive the step.
  virtual Status Begin(const StepFrame &frame, Vec guess) = 0;
  virtual Status Correction(Vec d, Vec correction) = 0;
  // Sets error to a bound on each entry's local error. It must follow Correction() at the same d.
  virtual Status Estimate(Vec d, Vec error) = 0;
  // Applies the last correction to d, and sets y1.
  virtual Status Finish(Vec d, Vec correction, Vec y1) = 0;
  // By the energy identity, unscaled; NaN if there is none.
  virtual double Dissipation(Vec /*d*/) { return kNaN; }

  // Asks for corrections that are accurate enough to be differenced.
  virtual void SetSmooth(bool /*smooth*/) {}
  // After a failure. True if Begin() would now set up something better for the same step.
  virtual bool Improve() { return false; }
  // The problem may have changed.
  virtual void Forget() {}
  // Repairs the algebraic variables of y.
  virtual void MakeConsistent(double /*t*/, double /*h*/, Vec /*y*/) {}

  // The pencil whose solves use the KSP of the TS, or null.
  virtual const Pencil *GetPencil() const { return nullptr; }
  virtual PetscInt LinearIterations() const { return 0; }
  virtual void View(PetscViewer viewer) const = 0;
};

}  // namespace ffed
