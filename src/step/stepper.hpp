// Takes steps of one problem with one set of settings, and remembers the last that was accepted.
#pragma once

#include "control/energy.hpp"
#include "step/collocation_solver.hpp"
#include "step/tableau_source.hpp"

namespace ffed {

struct StepperSetup {
  TS ts;
  SNES snes;
  MFN mfn;
  Vec model;
  const Settings &settings;
  Declaration &declaration;
  bool adaptive;
  bool checks_domain;
  double typical_step;
};

class Stepper {
 public:
  explicit Stepper(const StepperSetup &setup);

  // Drops the history of the solution, and the linearisation too if the problem may have changed.
  void Restart(bool problem_changed);
  // A stale Jacobian can inflate the error estimate of algebraic variables at any step size.
  void Relinearize() { equations_->Forget(); }
  // Takes a candidate step from y, which it does not change.
  Status Attempt(double t, double h, Vec y);
  Vec Candidate() const { return current_.y1; }
  // The candidate's error in units of the tolerance. It behaves as h^(2r).
  double ErrorNorm(NormType type);
  bool CandidateRaisesEnergy();
  // The longest next step over which y' changes by a modest fraction.
  double ResolvingStep();
  // Sets y to the candidate.
  void Accept(Vec y);

  bool HasAccepted() const { return accepted_.tableau != nullptr; }
  Vec AcceptedStart() const { return accepted_.y0; }
  void Interpolate(double t, Vec y);
  // Of the accepted step, scaled; NaN if there is no energy identity.
  double Dissipation();

  System &GetSystem() { return *system_; }
  Energy &GetEnergy() { return energy_; }
  const Equations &GetEquations() const { return *equations_; }
  const CollocationSolver &Solver() const { return solver_; }
  bool UsesTransforms() const;
  bool IsAdaptive() const { return accuracy_.IsAdaptive(); }

 private:
  struct Step {
    Step(Vec model, Index r) : y0(Duplicate(model)), y1(Duplicate(model)), d(MakeStack(model, r)) {}

    double t = 0;
    double h = 0;
    std::shared_ptr<const Tableau> tableau;
    OwnedVec y0;
    OwnedVec y1;
    OwnedVec d;
  };

  void Guess(const Step &source, const Tableau &tableau, double t, double h);
  // Fills current_, whose y0 is set.
  Status Solve(double t, double h, bool estimate, Vec guess = nullptr);
  Status SolveByContinuation(double t, double h);
  Status SolveInPieces(double t, double h, int pieces);
  Status SolveWithDoubling(double t, double h, Vec y);
  void Frame(const Step &step);

  TS ts_;
  const Settings &settings_;
  Declaration &declaration_;
  TableauSource tableaux_;
  Accuracy accuracy_;
  std::unique_ptr<System> system_;
  std::unique_ptr<Equations> equations_;
  CollocationSolver solver_;
  Energy energy_;
  StepFrame frame_;
  Step current_;
  Step accepted_;
  OwnedVec error_;
  OwnedVec work_;
  bool current_is_solved_ = false;
  bool can_extrapolate_ = false;
  bool needs_consistency_ = true;
  bool equations_hold_accepted_ = false;
  OwnedVec consistent_start_;
};

}  // namespace ffed
