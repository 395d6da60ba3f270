// What is being integrated: F(t, y, y') = 0, and the collocation residual that it gives,
//
//   R_i(d) = h * integral of psi_i F(t0 + tau h, p, p'/h) + the damping term.
#pragma once

#include <optional>

#include "scheme/tableau.hpp"
#include "support/scratch.hpp"

namespace ffed {

// The relative size of a perturbation for one-sided differences.
inline constexpr double kDifferenceStep = 0x1p-26;

// A relative perturbation that is just enough to change the rounding of every entry.
inline constexpr double kRoundingProbe = 8 * kEpsilon;

// The ends of a step are sampled this far inside it, so that a switch exactly at either is no jump.
inline constexpr double kEndInset = 1e-6;

// A step must move the time by a few roundings.
inline constexpr double kTimeResolution = 4 * kEpsilon;

// Ways in which a program's function depends on more than its arguments. They are harmless in a method whose
// steps are short and have one stage, and ours have to allow for them.
struct CallbackBehaviour {
  bool Any() const { return sets_data_in_pre_stage || reads_solution || reads_time; }

  // So the hook is called before every evaluation.
  bool sets_data_in_pre_stage = false;
  // A declared system reads the TS's time. So it runs by its callbacks, which set that time.
  bool reads_time = false;
  // It lags a term by reading the TS's own vector. So that vector is made to hold the argument.
  bool reads_solution = false;
  // It reads the step as well, and so is a time discretisation of its own. So the step stays the program's.
  bool is_own_scheme = false;
};

struct StepFrame {
  // The same step on the shorter rule, if there is one.
  StepFrame Draft() const { return {t, h, y0, tableau->draft ? tableau->draft.get() : tableau}; }

  double t = 0;
  double h = 0;
  Vec y0 = nullptr;
  const Tableau *tableau = nullptr;
};

// out = row * (y0, d), for one row of a table such as Tableau::stages.
void EvaluateRow(const Matrix &row, const StepFrame &frame, Vec d, Vec out);

// y and y' at the fraction tau of the step.
void EvaluatePath(const StepFrame &frame, Vec d, double tau, Vec y, Vec ydot);

// The fractions of a step at which its function is sampled: the nodes, and just inside both ends.
std::vector<double> SampleTimes(const Tableau &tableau);

class System : NonCopyable {
 public:
  System(TS ts, Vec model) : ts_(ts), stages_(model), workspace_(model) {}
  virtual ~System() = default;

  TS Ts() const { return ts_; }
  // Shared by all that work on this system.
  Workspace &Work() { return workspace_; }

  // How many are interleaved in the state.
  virtual Index Fields() const;

  virtual void Implicit(double t, Vec y, Vec ydot, Vec f) = 0;
  // Makes Admits() ask the program, which has a test of the function's domain.
  void CheckDomain() { checks_domain_ = true; }
  bool ChecksDomain() const { return checks_domain_; }
  // With one answer for all ranks.
  bool Admits(double t, Vec y) const;

  virtual void BeginStep(const StepFrame & /*frame*/) {}
  // force is the damping term without the factor h, or null for none. Where the system has a mobility,
  // force is added to the chemical potential, and the mobility acts on both.
  virtual void Residual(const StepFrame &frame, Vec d, Vec force, Vec residual) = 0;
  // The residual tested with psi_r. It must follow Residual() at the same d.
  virtual void Defect(const StepFrame &frame, Vec d, Vec defect);
  // A high divided difference of h F over the whole step, ends included. It is negligible unless F
  // jumps, which the quadrature may not see. False where F cannot jump. It must follow Residual().
  void Roughness(const StepFrame &frame, Vec d, Vec roughness);
  // Adds the mean of the same over so many equal pieces of the step.
  void AddRoughnessOfPieces(const StepFrame &frame, Vec d, int pieces, Vec roughness);
  // How many samples of the function are worth spreading over a whole run, or over the range of the state.
  double SampleBudget() const;
  virtual bool MayJump() const { return true; }
  // Whether y, at the end of the step, lies in the domain and has a finite F.
  virtual bool IsDefinedAt(const StepFrame &frame, Vec d, Vec y);

  // The energy that the step dissipates by the energy identity, or NaN if that is not known.
  virtual double Dissipation(const StepFrame & /*frame*/, Vec /*d*/, Vec /*force*/) { return kNaN; }
  // Whether the damping term keeps the structure of the problem.
  virtual bool AllowsDamping() const { return true; }
  virtual bool HasMobility() const { return false; }
  // What the mobility acts on, where there is one.
  virtual void ChemicalPotential(Vec /*y*/, Vec /*mu*/) {}
  // Whether dF/dy' may be anything but the identity, and whether it may be singular.
  virtual bool MayHaveMass() const { return false; }
  virtual bool MayHaveAlgebraicRows() const { return false; }

  // Only systems that go through the callbacks of the TS can allow for them.
  void AllowFor(const CallbackBehaviour &behaviour) { behaviour_ = behaviour; }
  // Evaluates the function, or the part of it that callbacks may change, at one point.
  virtual void Sample(double t, Vec y, Vec ydot, Vec f) { Implicit(t, y, ydot, f); }

 protected:
  // To be held while the program evaluates its function at t and y.
  std::optional<Substitution> PrepareCallback(double t, Vec y);
  // F at the fraction tau of the step.
  void EvaluateStage(const StepFrame &frame, Vec d, double tau, Vec f);
  // Adds weights[k] * h F(node k) over the quadrature nodes.
  virtual void AddNodeValues(const StepFrame &frame, Vec d, const Matrix &weights, Vec sum);

  TS ts_;
  VectorPool stages_;

 private:
  Workspace workspace_;
  bool checks_domain_ = false;
  CallbackBehaviour behaviour_;
};

}  // namespace ffed
