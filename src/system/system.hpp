// What is being integrated: F(t, y, y') = 0, and the collocation residual that it gives,
//
//   R_i(d) = h * integral of psi_i F(t0 + tau h, p, p'/h) + the damping term.
#pragma once

#include "scheme/tableau.hpp"
#include "support/vectors.hpp"

namespace ffed {

struct StepFrame {
  double t = 0;
  double h = 0;
  Vec y0 = nullptr;
  const Tableau *tableau = nullptr;
};

// out = row * (y0, d), for one row of a table such as Tableau::stages.
void EvaluateRow(const Matrix &row, const StepFrame &frame, Vec d, Vec out);

class System {
 public:
  System(TS ts, Vec model) : ts_(ts), stages_(model), scratch_(model) {}
  System(const System &) = delete;
  System &operator=(const System &) = delete;
  virtual ~System() = default;

  TS Ts() const { return ts_; }

  virtual void Implicit(double t, Vec y, Vec ydot, Vec f) = 0;

  virtual void BeginStep(const StepFrame & /*frame*/) {}
  // force is the damping term as Pencil::ApplyStiffness() gives it, or null for none.
  virtual void Residual(const StepFrame &frame, Vec d, Vec force, Vec residual) = 0;
  // The residual tested with psi_r. It must follow Residual() at the same d.
  virtual void Defect(const StepFrame &frame, Vec d, Vec defect) = 0;
  // A high divided difference of h F over the whole step, ends included. It is negligible unless F
  // jumps, which the quadrature may not see. False where F cannot jump. It must follow Residual().
  virtual bool Roughness(const StepFrame &frame, Vec d, Vec roughness);

  // The energy that the step dissipates by the energy identity, or NaN if that is not known.
  virtual double Dissipation(const StepFrame & /*frame*/, Vec /*d*/, Vec /*force*/) { return kNaN; }
  // Whether the damping term keeps the structure of the problem.
  virtual bool AllowsDamping() const { return true; }

 protected:
  // F at the fraction tau of the step.
  void EvaluateStage(const StepFrame &frame, Vec d, double tau, Vec f);
  // Adds weights[k] * h F(node k) over the quadrature nodes.
  virtual void AddNodeValues(const StepFrame &frame, Vec d, const Matrix &weights, Vec sum);

  TS ts_;
  VectorPool stages_;

 private:
  VectorPool scratch_;
};

}  // namespace ffed
