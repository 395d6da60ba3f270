// A linear model of the problem: an M and a J, with Z = h M^-1 J, whose functions are cheap to apply.
//
// A step takes three things from it: the damping term, an approximate inverse of the collocation system, and
// filters for the error estimate. Any model keeps the order, and step/step_check.hpp tests what it claims
// against the true Jacobian. So the model decides the cost of a run and not its accuracy. To add one,
// implement this interface and list it in catalogue.cpp.
#pragma once

#include <functional>

#include "linear/work.hpp"
#include "support/status.hpp"
#include "system/frozen_function.hpp"
#include "system/mass.hpp"

namespace ffed {

// How good a correction must be.
enum class SolveTolerance {
  kDraft,  // another will follow, so it may also use the shorter quadrature rule
  kLoose,  // it is only mixed with others
  kTight,  // a Newton method will difference it
};

inline StepFrame FrameFor(const StepFrame &frame, SolveTolerance need) {
  return need == SolveTolerance::kDraft ? frame.Draft() : frame;
}

// The defect of a step, which is the residual tested with psi_r, after the filters of scheme/filter.hpp. Both
// are in the units of the state.
struct FilteredDefect {
  Vec stiff;
  Vec smooth;
  // By what factor they are known to understate the error.
  double understatement = 1;
};

// Solves with shift M + J, to whatever accuracy comes cheaply.
class Resolvent : NonCopyable {
 public:
  virtual ~Resolvent() = default;

  // False if it cannot describe the problem there.
  virtual bool Linearize(const LinearizationPoint &point) = 0;
  virtual bool Resolve(Vec b, Vec x) = 0;
  virtual Mass &GetMass() = 0;
};

// Repairs the algebraic variables of a start, by Newton's method on a vanishing backward Euler step.
// point.y changes only if the iteration converges and moves no differential variable. False if it did
// not converge, where a better resolvent may.
bool MakeConsistentStart(System &system, Resolvent &resolvent, LinearizationPoint point);

// Where a model is exact in all but a pointwise term, it can form the residual within its own solve.
class FusedKernel {
 public:
  virtual ~FusedKernel() = default;
  // As Damp(), System::Residual() and Invert() together.
  virtual void Correct(Vec d, SolveTolerance need, Vec correction) = 0;
  // As System::Defect() and Filter() together.
  virtual void Estimate(Vec d, FilteredDefect &filtered) = 0;
  // v = J v for the model's J, by which the residuals that were never formed are recovered.
  virtual void MultiplyInPlace(Vec v) = 0;
  // Removes from y1 what the solver's error has added to conserved totals.
  virtual void Conserve(Vec d, Vec y1) = 0;
};

// What a model knows of the attempt in hand.
struct ModelState {
  Mass *mass = nullptr;
  // One of these is null. Conserved totals are found from the true Jacobian.
  Linearization *true_jacobian = nullptr;
  FusedKernel *fused = nullptr;
  // Of Smooth().
  double gamma = 0;
  // A bound on how many times smaller Smooth() makes a vector than the true Jacobian would.
  double misfit = kInfinity;
  // Whether it uses a linearisation from an earlier point.
  bool is_stale = false;
};

// What a model is told to drop.
enum class Discard {
  kLinearization,  // so that the next Begin() starts afresh
  kStorage,        // as another model takes over
  kFindings,       // as the problem may have changed
};

class LinearModel : NonCopyable {
 public:
  virtual ~LinearModel() = default;

  // Freezes the model for one attempt, which the frame must outlive, and adds its findings to load.
  virtual Status Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess,
                       Workload &load) = 0;
  // Points force at J s(Z) d_last / (4r - 2) as System::Residual() takes it, or at null for FFED.
  virtual Status Damp(Vec d, SolveTolerance need, Vec &force) = 0;
  // correction is near (M + h J X + the damping term)^-1 residual.
  virtual Status Invert(Vec residual, SolveTolerance need, Vec correction) = 0;
  // Takes h J moment from the defect, as the damping term has accounted for that part, and filters the rest.
  // moment is the coefficient of psi_r in p, or null for FFED, and may be overwritten.
  virtual Status Filter(Vec defect, Vec moment, FilteredDefect &filtered) = 0;
  // x is near (M + gamma h J)^-1 b.
  virtual Status Smooth(Vec b, Vec x) = 0;
  // v = f(h M^-1 J) v for the model of the last Begin(). False if that would need the program's function.
  virtual bool ApplyFrozen(const std::function<Complex(Complex)> &f, double h, Vec v) = 0;
  virtual void Reset(Discard what) = 0;
  virtual Forecast Predict(const Workload &load, double h) const = 0;
  virtual void View(PetscViewer /*viewer*/) const {}

  const ModelState &State() const { return state_; }

 protected:
  ModelState state_;
};

}  // namespace ffed
