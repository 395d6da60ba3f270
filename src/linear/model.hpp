// A linear model of the problem: an M and a J, with Z = h M^-1 J, whose functions are cheap to apply.
//
// A step takes three things from it: the damping term, an approximate inverse of the collocation
// system, and a filter for the error estimate. Any model keeps the order, so the model decides the cost
// of a run and not its accuracy. To add one, implement this interface and list it in catalogue.cpp.
#pragma once

#include <functional>

#include "linear/work.hpp"
#include "support/status.hpp"
#include "system/frozen_function.hpp"
#include "system/linearization.hpp"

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

// The defect of a step, which is the residual tested with psi_r, after the filters of
// scheme/filter.hpp. All are in the units of the state.
struct FilteredDefect {
  Vec stiff;
  Vec smooth;
  // Null where F cannot jump. It enters as System::Roughness(), and leaves smoothed.
  Vec roughness;
};

// Solves with shift M + J, to whatever accuracy comes cheaply.
class Resolvent {
 public:
  Resolvent() = default;
  Resolvent(const Resolvent &) = delete;
  Resolvent &operator=(const Resolvent &) = delete;
  virtual ~Resolvent() = default;

  // False if it cannot describe the problem there.
  virtual bool Linearize(const LinearizationPoint &point) = 0;
  virtual bool Resolve(Vec b, Vec x) = 0;
  virtual Mass &GetMass() = 0;
};

// Where a model is exact in all but a pointwise term, it can form the residual within its own solve.
class FusedKernel {
 public:
  virtual ~FusedKernel() = default;
  // As Damp(), System::Residual() and Invert() together.
  virtual void Correct(Vec d, SolveTolerance need, Vec correction) = 0;
  // As System::Defect() and Filter() together.
  virtual void Estimate(Vec d, const FilteredDefect &filtered) = 0;
  // Removes from y1 what the solver's error has added to conserved totals.
  virtual void Conserve(Vec d, Vec y1) = 0;
};

class LinearModel {
 public:
  LinearModel() = default;
  LinearModel(const LinearModel &) = delete;
  LinearModel &operator=(const LinearModel &) = delete;
  virtual ~LinearModel() = default;

  // Freezes the model at the point, for one attempt. The frame must outlive the attempt.
  virtual Status Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess) = 0;
  // Points force at J s(Z) d_last / (4r - 2) as System::Residual() takes it, or at null for FFED.
  virtual Status Damp(Vec d, SolveTolerance need, Vec &force) = 0;
  // correction is near (M + h J X + the damping term)^-1 residual.
  virtual Status Invert(Vec residual, SolveTolerance need, Vec correction) = 0;
  // Filters defect - h J moment, as the damping term has accounted for that part. moment is the
  // coefficient of psi_r in p, or null for FFED. Both may be overwritten.
  virtual Status Filter(Vec defect, Vec moment, const FilteredDefect &filtered) = 0;
  // v = f(h M^-1 J) v for the model of the last Begin(), without any help from the program's function.
  // False if that cannot be had.
  virtual bool ApplyFrozen(const std::function<Complex(Complex)> &f, double h, Vec v) = 0;
  // The true Jacobian, from which conserved totals are found. Null for a model with a fused kernel.
  virtual Linearization *Truth() = 0;
  virtual FusedKernel *Fused() { return nullptr; }
  // For repairing the algebraic variables of a start; null if the model cannot have any.
  virtual Resolvent *GetResolvent() { return nullptr; }

  // Whether Begin() used a linearisation from an earlier point, and makes the next one start afresh.
  virtual bool IsStale() const { return false; }
  virtual void Invalidate() {}
  // The problem may have changed, so that nothing learnt about it holds.
  virtual void Forget() { Invalidate(); }
  // Another model takes over, so this one may free its storage.
  virtual void Rest() {}

  // Whether J only resembles the Jacobian, so that steps are shorter and take more iterations.
  virtual bool IsApproximate() const = 0;
  // Whether its steps need factorisations that cost as much as several iterations.
  virtual bool Factorises() const { return false; }
  // By what factor its filters may understate the error of the step in hand, as far as it can tell.
  virtual double Understatement() const { return 1; }
  // By what factor its approximation has lately inflated the estimate of the error.
  virtual double Misfit() const { return 1; }
  // After Begin().
  virtual void Describe(Workload &load) const = 0;
  virtual Forecast Predict(const Workload &load, double h) const = 0;
  virtual void View(PetscViewer /*viewer*/) const {}
};

}  // namespace ffed
