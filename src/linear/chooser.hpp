// The one place that picks a linear model, and changes it during a run.
//
// Models are compared by CostRule, on their work for the time covered: counted for the one in use, failed
// attempts included, and forecast for the others. A model that was left is taken at its last cost, until that
// is forgotten and it may be tried again.
#pragma once

#include "linear/catalogue.hpp"
#include "linear/unstable_rest.hpp"
#include "linear/work.hpp"

namespace ffed {

class Chooser {
 public:
  explicit Chooser(const CatalogueRequest &request);

  LinearModel &Current() const { return *catalogue_.entries[current_].model; }
  TrueJacobian &Jacobian() const { return *catalogue_.jacobian; }
  // Whether the J of the model in use only resembles the Jacobian.
  bool IsApproximate() const { return IsApproximate(current_); }
  Forecast Predict(double h) const { return Current().Predict(load_, h); }
  double LongestStepAtFront() const { return unstable_rest_.LongestStep(); }

  // LinearModel::Begin() of the model in use.
  Status Begin(const StepFrame &frame, LinearizationPoint point, Vec guess);
  void CountIteration() { ++iterations_; }
  // Of an attempt that was solved but too inaccurate, which any model would have paid for.
  void DropCounts() { iterations_ = products_ = 0; }
  void CountProduct() { ++products_; }

  // Whether a failure may be the model's fault, and not the step's.
  bool Blames(Status status) const;
  // After a failure. True if another model has taken over, to try the same step.
  bool Replace(Status status, double t, double h);
  // Counts an accepted step of h that ended at t, and picks the model for the next. Steps may grow to
  // own_step on the model in use, and to unhindered_step on a perfect one. Advance() makes the change.
  void Review(double t, double h, double own_step, double unhindered_step);
  void Advance();
  long Changes() const { return change_count_; }
  // The problem may have changed.
  void Forget();

  // Repairs the algebraic variables of point.y. False if it has none.
  bool MakeConsistent(const LinearizationPoint &point);

  // Whether the last accepted step was on transforms; before there is one, whether the first will be.
  bool UsesTransforms() const { return IsApproximate(last_accepted_); }
  bool HasUsedMfn() const { return !IsApproximate(0) || Jacobian().IsLinearized(); }
  void View(PetscViewer viewer) const;

 private:
  struct Record {
    long steps = 0;
    // The work of a step when the model was left, and the longest that it could take.
    double work = 0;
    double longest_step = kInfinity;
    long forget_at = 0;
    int departures = 0;
  };

  bool IsApproximate(size_t index) const {
    return catalogue_.entries[index].kind == TS_FFED_LINEAR_MODEL_TRANSFORM;
  }
  double StepWork(size_t index, double h, double iterations) const;
  // Of a model that is not in use: for a step of h, and for each unit of time if steps may be that long.
  double ExpectedWork(size_t index, double h) const;
  double ExpectedRate(size_t index, double h) const;
  // The models that come after the one in use are more exact, and are expected to take longer_step.
  size_t CheapestOther(double h, double longer_step) const;
  void Leave(size_t to, double t, const std::string &cause, double work, double longest_step);

  System &system_;
  bool adaptive_;
  Catalogue catalogue_;
  UnstableRest unstable_rest_;
  std::vector<Record> records_;
  Workload load_;
  double quadrature_points_ = 0;
  size_t current_ = 0;
  size_t next_ = 0;
  size_t last_accepted_ = 0;
  long steps_ = 0;

  // Of the model in use. The counts are since the last accepted step.
  CostRule rule_;
  double iterations_ = 0;
  double products_ = 0;
  int failures_ = 0;

  std::vector<std::string> changes_;
  long change_count_ = 0;
};

}  // namespace ffed
