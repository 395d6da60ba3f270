// The paper's practical FFED for a state-dependent G: the stage function interpolates, at the nodes c,
//
//   y0 - h int_0^c G(p)^-1 P grad U(p),
//
// and y1 is the same integral to 1. For a constant G this is the Galerkin form.
#pragma once

#include "step/galerkin_equations.hpp"
#include "support/log.hpp"

namespace ffed {

class NodalMetricEquations : public GalerkinEquations {
 public:
  NodalMetricEquations(GradientSystem &system, Chooser &models, const Accuracy &accuracy,
                       std::vector<double> nodes)
      : GalerkinEquations(system, models, accuracy, false),
        gradient_system_(system),
        nodes_(std::move(nodes)),
        z_(models.Jacobian().Operator()),
        metric_(system.Work()),
        metric_solver_(system, metric_),
        integrals_(z_.Model()) {}

  // y1 is p(1) plus the interpolation error there. Taking the integral itself would multiply the
  // solver's error by the stiffness.
  Status Finish(Vec d, Vec correction, Vec y1) override {
    const Tableau &tableau = *frame_->tableau;
    const Index r = tableau.r;
    const Status status = Integrate(d, 1, y1);
    const Matrix means = tableau.end.Block(0, 1, 1, r);
    const Matrix extrapolation = means * Inverse(tableau.StagesAt(nodes_).Block(0, 1, r, r));
    FFED_CALL(VecAXPY(d, -1, correction));
    Combine(tableau.end.Beside(-1.0 * extrapolation), Inputs(frame_->y0).Add(d, r).Add(integrals_, r),
            Outputs(y1), Mode::kAdd);
    return status;
  }

  bool HasDrafts() const override { return false; }
  double Dissipation(Vec /*d*/) override { return kNaN; }

 private:
  // Scaled by M, so that the Galerkin form's preconditioner fits it.
  Status Residual(Vec d, SolveTolerance /*need*/, Vec residual) override {
    const PhaseScope phase(Phase::kResidual);
    const Index r = frame_->tableau->r;
    gradient_system_.ProjectChemicalPotential(*frame_, d, nullptr, r);
    for (Index j = 0; j < r; ++j) {
      const Status status = Integrate(d, nodes_[j], integrals_[j]);
      if (status != Status::kOk) return status;
    }
    const Matrix mismatch =
        Matrix::Identity(r).Beside(-1.0 * Inverse(frame_->tableau->StagesAt(nodes_).Block(0, 1, r, r)));
    const auto [row, scaled] = Scratches<2>(system_.Work());
    for (Index i = 0; i < r; ++i) {
      Combine(mismatch.Row(i), Inputs(d, r).Add(integrals_, r), Outputs(row));
      z_.GetMass().Apply(row, scaled);
      std::copy_n(Inputs(scaled)[0], LocalSize(scaled), Outputs(residual, r)[i]);
    }
    return Status::kOk;
  }

  // The integral of h y' from 0 to c.
  Status Integrate(Vec d, double c, Vec integral) {
    const Tableau &tableau = *frame_->tableau;
    Declaration &declared = gradient_system_.Declared();
    TS ts = gradient_system_.Ts();
    const auto [stage, drive, velocity] = Scratches<3>(system_.Work());
    FFED_CALL(VecZeroEntries(integral));
    for (Index k = 0; k < tableau.q; ++k) {
      const double tau = c * tableau.rule.nodes[k];
      EvaluateRow(tableau.StagesAt({tau}), *frame_, d, stage);
      gradient_system_.ChemicalPotentialAt(-1.0 * tableau.SlopesAt({tau}), drive);
      declared.mobility.Apply(ts, stage, drive, velocity);
      if (declared.forcing) {
        FFED_CALL(
            declared.forcing.function(ts, frame_->t + tau * frame_->h, drive, declared.forcing.context));
        FFED_CALL(VecAXPY(velocity, 1, drive));
      }
      if (!std::isfinite(Norm(velocity))) return Status::kOutsideDomain;
      if (declared.mass.Varies()) metric_.Set(declared.mass.At(ts, stage));
      if (!(declared.mass.Varies() ? metric_solver_.SolveInPlace(velocity) : z_.DivideByMass(velocity)))
        return Status::kInnerFailure;
      FFED_CALL(VecAXPY(integral, frame_->h * c * tableau.rule.weights[k], velocity));
    }
    return Status::kOk;
  }

  GradientSystem &gradient_system_;
  std::vector<double> nodes_;
  PencilOperator &z_;
  Mass metric_;
  MassSolver metric_solver_;
  VectorPool integrals_;
};

}  // namespace ffed
