// The one place that picks a linear model, and changes its mind during a run.
//
// Models are compared by work for the time covered: counted for the one in use, and forecast for the
// others. The work that a better one would have saved adds up, and once it would pay for a trial of that
// model the run changes over. A model that was left is taken at its last cost, until it is forgotten and
// may be tried again. It is remembered four times as long each time, so that trials grow rare.
// No forecast knows how far the true Jacobian would step where an approximate model is held back by its
// iteration, so a small share of such work also goes to trials.
#pragma once

#include "linear/catalogue.hpp"

namespace ffed {

// An attempt that the model in use has solved.
struct AttemptReport {
  double t;
  double h;
  // How many times smaller than the error the model has made a correction, at worst.
  double understatement;
  double wanted_step;   // the next, by accuracy alone
  double allowed_step;  // the same, within what the iteration can solve
};

class Chooser {
 public:
  explicit Chooser(const CatalogueRequest &request);

  LinearModel &Current() const { return *candidates_[current_].model; }
  TrueJacobian &Jacobian() const { return *catalogue_.jacobian; }

  // LinearModel::Begin() of the model in use.
  Status Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess);
  void CountIteration() { ++iterations_; }

  // Whether a failure may be the model's fault, and not the step's.
  bool Blames(Status status) const;
  // After a failure. True if another model has taken over, to try the same step. Otherwise a step that
  // Blames() the model should be tried again, shorter.
  bool Replace(Status status, double t, double h);
  // What to try after a step that was too long for the model.
  double ShorterStep(double h) const;
  // Decides on the model for the next attempt. Until Advance(), the one in use still holds this one.
  void Review(const AttemptReport &report);
  void Advance();
  bool IsChanging() const { return next_ != current_; }
  // Of the model for the next attempt.
  double LongestStep() const;
  void CountAcceptedStep();
  // The problem may have changed.
  void Forget();

  // Repairs the algebraic variables of point.y. False if it has none.
  bool MakeConsistent(const LinearizationPoint &point);

  // Whether the last accepted step was on transforms; before there is one, whether the first will be.
  bool UsesTransforms() const;
  bool HasUsedMfn() const;
  void View(PetscViewer viewer) const;

 private:
  struct Candidate {
    TSFFEDLinearModel kind;
    LinearModel *model;
    double longest_step = kInfinity;
    double proven_step = 0;     // the one it was taking when it was left as too dear
    double understatement = 1;  // at its last step
    // The work of a step when the model was left: infinite if it was unfit, and 0 once forgotten.
    double remembered_work = 0;
    long forget_at = 0;
    int departures = 0;
    long steps = 0;
  };
  struct Change {
    size_t to;
    double t;
    std::string cause;
  };

  double StepWork(size_t index, double h) const;
  double Stride(size_t index) const;
  // Work for each unit of time, where the model in use would like steps of wanted.
  double WorkRate(size_t index, double wanted) const;
  // Among those not in use.
  size_t Cheapest(double wanted) const;
  void WeighOthers(const AttemptReport &report);
  void Leave(const Change &change, double remembered_work);

  System &system_;
  bool adaptive_;
  Catalogue catalogue_;
  std::vector<Candidate> candidates_;
  Workload load_;
  double quadrature_points_ = 0;
  size_t current_ = 0;
  size_t next_ = 0;
  size_t last_accepted_ = 0;
  long steps_ = 0;
  int trials_ = 0;  // made out of doubt

  // Of the model in use.
  double iterations_ = 0;  // since the last review
  double mean_iterations_ = 0;
  double mean_step_ = 0;
  double regret_ = 0;
  double doubt_ = 0;
  int reviews_ = 0;
  int setbacks_ = 0;  // failures since the last review

  std::vector<std::string> changes_;
  long change_count_ = 0;
};

}  // namespace ffed
