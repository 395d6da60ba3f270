// The method's equations. For i < r, with p = y0 + sum of Psi_j d_j and Z = h M^-1 J,
//
//   R_i(d) = h * integral of psi_i F(t0 + tau h, p, p'/h)  +  [i = r - 1] h J s(Z) d_i / (4r - 2)  =  0.
//
// The system gives the integral. The linear model gives the second term, which makes FFED into EFFED,
// and an approximate inverse of dR/dd, which turns R into a correction.
#pragma once

#include "linear/chooser.hpp"
#include "linear/conservation.hpp"
#include "step/equations.hpp"
#include "step/step_check.hpp"

namespace ffed {

class GalerkinEquations : public Equations {
 public:
  GalerkinEquations(System &system, Chooser &models, const Accuracy &accuracy, bool damped)
      : system_(system),
        models_(models),
        accuracy_(accuracy),
        damped_(damped),
        check_(system, accuracy),
        conservation_(system.Work(), system.Fields()) {}

  Status Begin(const StepFrame &frame, Vec guess, Anchor anchor) override;
  Status Correction(Vec d, SolveTolerance need, Vec correction) override;
  Status Finish(Vec d, Vec correction, Vec y1) override;
  double ResidualNorm() const override { return residual_norm_; }
  double MassScale() override;
  double BoundSolverError(Vec d, Vec correction, double size, double enough) override;
  bool HasDrafts() const override { return true; }
  bool HasDefect(const Tableau &tableau) const override;
  Status FilterDefect(Vec d, Vec defect, FilteredDefect &filtered) override;
  double CheckDefect(Vec d, Vec defect, Vec smooth, double error) override;
  double RoundingOfMotion(Vec d) override;
  double Dissipation(Vec d) override;
  bool Refresh() override;

 protected:
  virtual Status Residual(Vec d, SolveTolerance need, Vec residual);

  System &system_;
  Chooser &models_;
  const StepFrame *frame_ = nullptr;

 private:
  // At the middle of the step.
  StepCheck &CheckAt(Vec d);
  // b = M v + h J w, for the fused kernel's J. w is overwritten.
  void RecoverResidual(Vec v, Vec w, Vec b);

  const Accuracy &accuracy_;
  bool damped_;
  OwnedVec residual_;
  double residual_norm_ = 0;
  bool is_check_placed_ = false;  // at the last iterate
  StepCheck check_;
  Conservation conservation_;
};

}  // namespace ffed
