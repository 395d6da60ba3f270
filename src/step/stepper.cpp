#include "step/stepper.hpp"

#include "linear/transform/exact_model.hpp"
#include "step/assembly.hpp"
#include "support/log.hpp"

namespace ffed {

Stepper::Stepper(const StepperSetup &setup)
    : ts_(setup.ts),
      settings_(setup.settings),
      declaration_(setup.declaration),
      tableaux_(Comm(ts_), settings_, setup.typical_step),
      accuracy_(ts_, setup.adaptive),
      system_(MakeSystem(setup)),
      equations_(MakeEquations(setup, *system_, accuracy_)),
      solver_(ts_, setup.snes, *equations_, accuracy_, setup.model, settings_.stages, setup.checks_domain),
      energy_(ts_, setup.model, declaration_),
      current_(setup.model, settings_.stages),
      accepted_(setup.model, settings_.stages),
      error_(Duplicate(setup.model)),
      work_(Duplicate(setup.model)) {}

bool Stepper::UsesTransforms() const {
  return dynamic_cast<const SpectralEquations *>(equations_.get()) != nullptr;
}

void Stepper::Restart(bool problem_changed) {
  current_is_solved_ = can_extrapolate_ = false;
  needs_consistency_ = true;
  if (problem_changed) equations_->Forget();
  energy_.Forget();
}

// Within the source step all of its p' serves. Beyond it only the low coefficients do, as the high
// ones of stiff modes extrapolate wildly.
void Stepper::Guess(const Step &source, const Tableau &tableau, double t, double h) {
  const double offset = (t - source.t) / source.h;
  const double ratio = h / source.h;

  Index terms = source.tableau->SeriesLength();
  if (offset + ratio > 1.001) terms = std::min<Index>(terms, ratio > 3 ? 1 : 3);
  std::vector<double> times = tableau.rule.nodes;
  for (double &time : times) time = offset + ratio * time;
  const Matrix transfer = ratio * tableau.projection.Top(tableau.r) * LegendreValues(times, terms) *
                          source.tableau->ToLegendre(terms);
  const bool in_place = &source == &current_;
  if (in_place) FFED_CALL(VecCopy(source.d, solver_.Correction()));
  Combine(transfer, Inputs(in_place ? solver_.Correction() : source.d.Get(), tableau.r),
          Outputs(current_.d, tableau.r));
}

void Stepper::Frame(const Step &step) {
  frame_ = {step.t, step.h, step.y0, step.tableau.get()};
  accuracy_.BeginStep(frame_, step.d);
}

Status Stepper::Solve(double t, double h, bool estimate, Vec guess) {
  const std::shared_ptr<const Tableau> tableau = tableaux_.For(h);
  if (!tableau) return Status::kNotConverged;
  const auto reaches = [&](const Step &step) { return t >= step.t && t <= step.t + 1.001 * step.h; };
  if (guess) {
    FFED_CALL(VecCopy(guess, current_.d));
  } else if (current_is_solved_ && reaches(current_)) {
    Guess(current_, *tableau, t, h);
  } else if (can_extrapolate_ && reaches(accepted_)) {
    Guess(accepted_, *tableau, t, h);
  } else {
    FFED_CALL(VecZeroEntries(current_.d));
  }
  current_.t = t;
  current_.h = h;
  current_.tableau = tableau;
  current_is_solved_ = equations_hold_accepted_ = false;
  Frame(current_);

  Status status = solver_.Solve(frame_, current_.d);
  if (status == Status::kOk && estimate) {
    const PhaseScope phase(Phase::kEstimate);
    status = equations_->Estimate(current_.d, error_);
  }
  if (status == Status::kOk) status = equations_->Finish(current_.d, solver_.Correction(), current_.y1);
  if (status == Status::kOk && !std::isfinite(Norm(current_.y1) + (estimate ? Norm(error_) : 0)))
    status = Status::kOutsideDomain;
  current_is_solved_ = status == Status::kOk;
  return status;
}

Status Stepper::SolveInPieces(double t, double h, int pieces) {
  Status status = Status::kOk;
  for (int piece = 0; piece < pieces && status == Status::kOk; ++piece) {
    if (piece > 0) FFED_CALL(VecCopy(current_.y1, current_.y0));
    status = Solve(t + piece * h / pieces, h / pieces, false);
  }
  return status;
}

// The last resort before a fixed step is cut: follow the solution as the step grows to its full length.
Status Stepper::SolveByContinuation(double t, double h) {
  constexpr int kMostSolves = 16;
  const OwnedVec last = Duplicate(current_.d);
  FFED_CALL(VecZeroEntries(last));
  double reached = 0;
  double trial = 0.25;
  for (int solve = 0; solve < kMostSolves && reached < 1; ++solve) {
    if (Solve(t, trial * h, false, last) != Status::kOk) {
      trial = reached > 0 ? std::sqrt(reached * trial) : trial / 4;
      continue;
    }
    FFED_CALL(VecCopy(current_.d, last));
    reached = std::exchange(trial, std::min(1.0, 2 * trial));
  }
  return reached == 1 ? Status::kOk : Status::kNotConverged;
}

// For the nodal form, whose order depends on the nodes, for rules too short to see the defect, and for
// spaces so far from the polynomials that one coefficient does not describe it.
Status Stepper::SolveWithDoubling(double t, double h, Vec y) {
  Status status = SolveInPieces(t, h, 2);
  if (status != Status::kOk) return status;
  FFED_CALL(VecCopy(current_.y1, error_));
  FFED_CALL(VecCopy(y, current_.y0));
  status = Solve(t, h, false);
  FFED_CALL(VecAXPY(error_, -1, current_.y1));
  return status;
}

Status Stepper::Attempt(double t, double h, Vec y) {
  if (std::exchange(needs_consistency_, false)) {
    consistent_start_.Reset();
    if (!declaration_.is_gradient_system) {
      FFED_CALL(VecCopy(y, Lazily(consistent_start_, y)));
      equations_->MakeConsistent(t, h, consistent_start_);
    }
  }
  if (consistent_start_) y = consistent_start_;
  FFED_CALL(VecCopy(y, current_.y0));
  energy_.NoteCopy(y, current_.y0);
  const std::shared_ptr<const Tableau> tableau = tableaux_.For(h);
  if (!tableau) return Status::kNotConverged;
  if (!IsAdaptive()) {
    const Status status = Solve(t, h, false);
    return status == Status::kNotConverged ? SolveByContinuation(t, h) : status;
  }
  const bool defect_tells =
      settings_.form == TS_FFED_FORM_GALERKIN && tableau->q > tableau->r && tableau->Tilt() < 0.2;
  return defect_tells ? Solve(t, h, true) : SolveWithDoubling(t, h, y);
}

// Errors add up over the steps that one feature of the solution takes, and a tighter tolerance means
// more of those. Allowing for their number makes the global error proportional to the tolerance.
double Stepper::ErrorNorm(NormType type) {
  const double error = accuracy_.ErrorNorm(error_, current_.y1, type, work_);
  const double motion = accuracy_.Measure(current_.d, current_.d).weighted;
  if (error == 0) return 0;

  const double steps = 0.3 * std::pow(motion / error, 0.5 / static_cast<double>(settings_.stages));
  return error * std::max(1.0, steps);
}

double Stepper::ResolvingStep() {
  constexpr double kTurn = 0.4;
  const double h = current_.h;
  if (!can_extrapolate_) return 2 * h;
  const Index r = settings_.stages;
  const auto weighted = [&](double of_current, double of_accepted) {
    const auto mean = [&](const Step &step) {
      return Matrix::Identity(r).Block(0, 0, r, 1) * step.tableau->ToLegendre(1);
    };
    Combine((of_current * mean(current_)).Beside(of_accepted * h / accepted_.h * mean(accepted_)),
            Inputs(current_.d, r).Add(accepted_.d, r), Outputs(solver_.Correction(), r));
    return accuracy_.Measure(current_.d, solver_.Correction()).weighted;
  };
  const double change = weighted(1, -1);
  if (change <= 1) return 4 * h;
  return std::max(h / 2, kTurn * (h + accepted_.h) / 2 * std::max(weighted(1, 0), weighted(0, 1)) / change);
}

bool Stepper::CandidateRaisesEnergy() {
  // With adaptive steps a rise within the solver's tolerance is cured by a shorter step.
  if (!IsAdaptive()) {
    Combine(current_.tableau->end.Block(0, 1, 1, settings_.stages),
            Inputs(solver_.Correction(), settings_.stages), Outputs(work_));
  }
  return energy_.Rises(*system_, frame_, current_.y1, IsAdaptive() ? nullptr : work_.Get());
}

void Stepper::Accept(Vec y) {
  FFED_CALL(VecCopy(current_.y1, y));
  energy_.NoteCopy(current_.y1, y);
  std::swap(current_, accepted_);
  consistent_start_.Reset();
  current_is_solved_ = false;
  can_extrapolate_ = equations_hold_accepted_ = true;
}

void Stepper::Interpolate(double t, Vec y) {
  const double tau = (t - accepted_.t) / accepted_.h;
  const double rounding = 4 * kEpsilon * (1 + std::abs(t) / accepted_.h);
  FFED_REQUIRE(tau >= -rounding && tau <= 1 + rounding, Comm(ts_), PETSC_ERR_ARG_OUTOFRANGE,
               "Time %g is not in ffed's last step, [%g, %g]", t, accepted_.t, accepted_.t + accepted_.h);
  if (tau <= rounding || tau >= 1 - rounding)
    return FFED_CALL(VecCopy(tau < 0.5 ? accepted_.y0 : accepted_.y1, y));
  if (settings_.dense_output == TS_FFED_DENSE_OUTPUT_STAGE) {
    return EvaluateRow(accepted_.tableau->StagesAt({tau}),
                       {accepted_.t, accepted_.h, accepted_.y0, accepted_.tableau.get()}, accepted_.d, y);
  }
  const Override from_accepted(can_extrapolate_, true);
  Status status = Status::kNotConverged;
  for (int pieces = 1; pieces <= 64 && status != Status::kOk; pieces *= 4) {
    FFED_CALL(VecCopy(accepted_.y0, current_.y0));
    status = SolveInPieces(accepted_.t, t - accepted_.t, pieces);
    current_is_solved_ = false;
  }
  FFED_REQUIRE(status == Status::kOk, Comm(ts_), PETSC_ERR_NOT_CONVERGED,
               "The step from %g to %g for TSInterpolate() failed", accepted_.t, t);
  FFED_CALL(VecCopy(current_.y1, y));
}

double Stepper::Dissipation() {
  if (!declaration_.is_gradient_system || settings_.form == TS_FFED_FORM_NODAL) return kNaN;
  if (!equations_hold_accepted_) {
    Frame(accepted_);
    if (equations_->Begin(frame_, accepted_.d) != Status::kOk) return kNaN;
  }
  return declaration_.energy_scale * equations_->Dissipation(accepted_.d);
}

}  // namespace ffed
