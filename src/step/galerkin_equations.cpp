#include "step/galerkin_equations.hpp"

#include "scheme/filter.hpp"
#include "support/log.hpp"

namespace ffed {

// In a space further than this from the polynomials, one coefficient does not describe the defect.
constexpr double kMostTilt = 0.2;

// Any J keeps the order, and the one at the expected middle of the step serves the iteration best. At
// fixed steps the method stays as it is defined, with J at y0.
Status GalerkinEquations::Begin(const StepFrame &frame, Vec guess, Anchor anchor) {
  frame_ = &frame;
  const Tableau &tableau = *frame.tableau;
  system_.BeginStep(frame);

  const double tau = accuracy_.IsAdaptive() && anchor == Anchor::kBest ? 0.5 : 0;
  const Matrix mean = tableau.end.Block(0, 1, 1, tableau.r);
  const auto [y, ydot] = Scratches<2>(system_.Work());
  Combine(Matrix::RowOf({1, 0}).Transposed().Beside((tau * mean).Above(1 / frame.h * mean)),
          Inputs(frame.y0).Add(guess, tableau.r), Outputs(y).Add(ydot));
  const LinearizationPoint point{frame.t + tau * frame.h,
                                 y,
                                 ydot,
                                 static_cast<double>(tableau.r + 1) / frame.h,
                                 accuracy_.TypicalState(),
                                 accuracy_.UnevenWeights(),
                                 tau > 0};
  if (tau > 0 && !system_.Admits(point.t, y)) return Status::kOutsideDomain;
  return models_.Begin(frame, point, guess);
}

Status GalerkinEquations::Residual(Vec d, SolveTolerance need, Vec residual) {
  Vec force = nullptr;
  const Status status = models_.Current().Damp(d, need, force);
  if (status != Status::kOk) return status;
  const PhaseScope phase(Phase::kResidual);
  system_.Residual(FrameFor(*frame_, need), d, force, residual);
  return Status::kOk;
}

Status GalerkinEquations::Correction(Vec d, SolveTolerance need, Vec correction) {
  LinearModel &model = models_.Current();
  models_.CountIteration();
  residual_norm_ = 0;
  is_check_placed_ = false;
  if (FusedKernel *fused = model.State().fused) {
    fused->Correct(d, need, correction);
    return Status::kOk;
  }
  const Status status = Residual(d, need, Lazily(residual_, d));
  if (status != Status::kOk) return status;
  const PhaseScope phase(Phase::kPrecondition);
  residual_norm_ = Norm(residual_);
  if (!std::isfinite(residual_norm_)) return Status::kOutsideDomain;
  return model.Invert(residual_, need, correction);
}

double GalerkinEquations::MassScale() {
  const auto [noise, product] = Scratches<2>(system_.Work());
  FillNoise(noise, 3);
  models_.Current().State().mass->Apply(noise, product);
  return Norm(product) / Norm(noise);
}

StepCheck &GalerkinEquations::CheckAt(Vec d) {
  const ModelState &model = models_.Current().State();
  if (!std::exchange(is_check_placed_, true)) check_.MoveTo(*frame_, d, 0.5, *model.mass, model.gamma);
  return check_;
}

void GalerkinEquations::RecoverResidual(Vec v, Vec w, Vec b) {
  const ModelState &model = models_.Current().State();
  model.fused->MultiplyInPlace(w);
  model.mass->Apply(v, b);
  FFED_CALL(VecAXPY(b, frame_->h, w));
}

// The mean residual is the one that reaches y1 in a soft mode.
double GalerkinEquations::BoundSolverError(Vec d, Vec correction, double size, double enough) {
  const Tableau &tableau = *frame_->tableau;
  LinearModel &model = models_.Current();
  if (model.State().misfit * size <= enough) return model.State().misfit * size;
  const PhaseScope phase(Phase::kEstimate);
  const Matrix mean = tableau.end.Block(0, 1, 1, tableau.r);
  const Scratch mean_residual(system_.Work());
  if (model.State().fused) {
    const auto [change, moment] = Scratches<2>(system_.Work());
    Combine(mean.Above(mean * tableau.StiffLimit(damped_)), Inputs(correction, tableau.r),
            Outputs(change).Add(moment));
    RecoverResidual(change, moment, mean_residual);
  } else {
    Combine(mean, Inputs(residual_, tableau.r), Outputs(mean_residual));
  }
  return CheckAt(d).Bound(models_, mean_residual, nullptr, enough, 1);
}

Status GalerkinEquations::Finish(Vec d, Vec correction, Vec y1) {
  const Tableau &tableau = *frame_->tableau;
  LinearModel &model = models_.Current();
  FFED_CALL(VecAXPY(d, -1, correction));
  EvaluateRow(tableau.end, *frame_, d, y1);
  if (FusedKernel *fused = model.State().fused) {
    fused->Conserve(d, y1);
    return Status::kOk;
  }
  const Matrix mean = tableau.end.Block(0, 1, 1, tableau.r);
  const auto [mean_residual, change] = Scratches<2>(system_.Work());
  Combine(mean, Inputs(residual_, tableau.r), Outputs(mean_residual));
  Combine(-1.0 * mean, Inputs(correction, tableau.r), Outputs(change));
  conservation_.Restore(*model.State().true_jacobian, *frame_, mean_residual, change, y1);
  return Status::kOk;
}

// A rule of r points cannot see psi_r.
bool GalerkinEquations::HasDefect(const Tableau &tableau) const {
  return tableau.q > tableau.r && tableau.Tilt() < kMostTilt;
}

Status GalerkinEquations::FilterDefect(Vec d, Vec defect, FilteredDefect &filtered) {
  const Tableau &tableau = *frame_->tableau;
  LinearModel &model = models_.Current();
  if (FusedKernel *fused = model.State().fused) {
    fused->Estimate(d, filtered);
    return Status::kOk;
  }
  system_.Defect(*frame_, d, defect);
  const Scratch moment(system_.Work());
  if (damped_) EvaluateRow(tableau.moments.Row(tableau.r), *frame_, d, moment);
  if (!std::isfinite(Norm(defect))) return Status::kOutsideDomain;
  return model.Filter(defect, damped_ ? moment.Get() : nullptr, filtered);
}

// The defect holds the error of the damping term too, since the model's linear part was taken from it. The
// bound need not be tight unless it could raise the estimate to where it shortens the next step.
double GalerkinEquations::CheckDefect(Vec d, Vec defect, Vec smooth, double error) {
  LinearModel &model = models_.Current();
  const double weight = SoftDefectWeight(frame_->tableau->r);
  // With one stage the damping term acts on the motion itself, and holds back whatever is softer than the
  // model. That error keeps its sign for far more steps than the estimate allows for, so there is no slack.
  const bool holds_back = damped_ && frame_->tableau->r == 1 && models_.IsApproximate();
  const double harmless = holds_back ? 2 : kDefectSlack * std::max(1.0, kHarmlessError / error);
  const auto understatement = [&](double ratio) {
    if (holds_back) return kDefectSlack * std::max(1.0, ratio * ratio);
    return ratio <= harmless ? 1 : ratio / kDefectSlack;
  };
  const double size = accuracy_.Weighted(smooth);
  if (size == 0) return 1;
  if (weight * model.State().misfit <= harmless) return understatement(weight * model.State().misfit);
  if (model.State().fused) {
    const Scratch moment(system_.Work());
    FFED_CALL(VecAXPBY(moment, model.State().gamma, 0, smooth));
    RecoverResidual(smooth, moment, defect);
  }
  return understatement(CheckAt(d).Bound(models_, defect, smooth, harmless * size, weight) / size);
}

double GalerkinEquations::RoundingOfMotion(Vec d) { return CheckAt(d).Rounding(); }

double GalerkinEquations::Dissipation(Vec d) {
  Vec force = nullptr;
  if (models_.Current().Damp(d, SolveTolerance::kTight, force) != Status::kOk) return kNaN;
  return system_.Dissipation(*frame_, d, force);
}

bool GalerkinEquations::Refresh() {
  const bool was_elsewhere = accuracy_.IsAdaptive() || models_.Current().State().is_stale;
  models_.Current().Reset(Discard::kLinearization);
  return was_elsewhere;
}

}  // namespace ffed
