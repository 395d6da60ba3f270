// The paper's practical FFED for a state-dependent G: the stage function interpolates, at the nodes c,
//
//   y0 - h int_0^c G(p)^-1 P grad U(p),
//
// and y1 is the same integral to 1. For a constant G this is the Galerkin form.
#pragma once

#include "step/galerkin_equations.hpp"
#include "system/declared/gradient_system.hpp"

namespace ffed {

class NodalMetricEquations : public GalerkinEquations {
 public:
  NodalMetricEquations(GradientSystem &system, Chooser &models, const Accuracy &accuracy,
                       std::vector<double> nodes);

  Status Finish(Vec d, Vec correction, Vec y1) override;
  bool HasDrafts() const override { return false; }
  double Dissipation(Vec /*d*/) override { return kNaN; }

 private:
  Status Residual(Vec d, SolveTolerance need, Vec residual) override;
  // The integral of h y' from 0 to c.
  Status Integrate(Vec d, double c, Vec integral);

  GradientSystem &gradient_system_;
  std::vector<double> nodes_;
  PencilOperator &z_;
  Mass metric_;
  MassSolver metric_solver_;
  VectorPool integrals_;
};

}  // namespace ffed
