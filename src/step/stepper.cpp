#include "step/stepper.hpp"

namespace ffed {

// Continuation starts at the share of the step to which a failure would cut it.
constexpr double kFirstShare = 0.25;
// The shift of a step's own solves, times h, near which a start is examined.
constexpr double kStartShift = 4;
// Off the middle, where a forcing may vanish by symmetry.
constexpr double kFingerprintShare = 0.382;
// A program may sum in another order each time.
constexpr double kFingerprintScatter = 1e-10;

Stepper::Stepper(const StepperSetup &setup)
    : tableaux_(Comm(setup.ts), setup.settings, setup.typical_step),
      leaves_stages_open_(setup.adaptive && setup.settings.LeavesStagesOpen()),
      parts_(setup),
      solver_(setup.snes, setup.fallback_snes, *parts_.system, *parts_.equations, *parts_.accuracy),
      low_order_(*parts_.system, *parts_.accuracy, Models().Jacobian().Operator()),
      candidate_(setup.model, setup.settings.stages),
      accepted_(setup.model, setup.settings.stages) {}

void Stepper::Restart() { candidate_.is_on_course = accepted_.is_on_course = false; }

bool Stepper::MakeConsistent(double t, double h, Vec y) {
  const Scratch ydot(GetSystem().Work());
  FFED_CALL(VecZeroEntries(ydot));
  return Models().MakeConsistent({t, y, ydot, kStartShift / h, GetAccuracy().TypicalState()});
}

void Stepper::Frame(const StepRecord &step, bool is_solution) {
  frame_ = step.Frame();
  framed_serial_ = step.serial;
  parts_.accuracy->BeginStep(frame_, step.d, is_solution, solver_.Tolerances(), request_.goal);
}

bool Stepper::Begin(double t, double h, Vec guess) {
  std::shared_ptr<const Tableau> tableau = tableaux_.For(h);
  if (!tableau) return false;
  // The old d may be the guide, so it lasts until the guess is made.
  const bool fits = GlobalSize(candidate_.d) == tableau->r * GlobalSize(candidate_.y0);
  OwnedVec d = fits ? OwnedVec::Share(candidate_.d) : MakeStack(candidate_.y0, tableau->r);
  if (guess) {
    FFED_CALL(VecCopy(guess, d));
  } else if (candidate_.Guides(t) || accepted_.Guides(t)) {
    predictor_.Predict(candidate_.Guides(t) ? candidate_ : accepted_, {t, h, nullptr, tableau.get()}, d);
  } else {
    FFED_CALL(VecZeroEntries(d));
  }
  candidate_.d = std::move(d);
  candidate_.t = t;
  candidate_.h = h;
  candidate_.tableau = std::move(tableau);
  candidate_.serial = ++solves_;
  candidate_.is_on_course = candidate_.has_defect = candidate_.is_low_order = false;
  Frame(candidate_);
  return true;
}

Status Stepper::TakeLowOrder(double t, double h, Vec y0, Vec error) {
  FFED_CALL(VecCopy(y0, candidate_.y0));
  Begin(t, h, nullptr);
  const Status status = low_order_.Take(candidate_, error);
  candidate_.is_low_order = true;
  candidate_.is_on_course = status == Status::kOk;
  return status;
}

Status Stepper::Iterate(double t, double h, Vec guess) {
  if (!Begin(t, h, guess)) return Status::kNotConverged;
  const bool allows_newton =
      request_.allows_newton && (!Models().IsApproximate() || !GetAccuracy().IsAdaptive());
  for (int solves = 0; solves < kTimesInARow; ++solves) {
    const Status status = solver_.Solve(frame_, candidate_.d, allows_newton);
    if (status != Status::kOk || !GetAccuracy().IsTooLooseAtEnd(frame_, candidate_.d)) return status;
    FFED_CALL(VecAXPY(candidate_.d, -1, solver_.Correction()));
    Frame(candidate_, true);
  }
  return Status::kNotConverged;
}

// At fixed steps an iteration that stalls has continuation to try first, so the model stays.
Status Stepper::Solve(double t, double h, Vec y0) {
  FFED_CALL(VecCopy(y0, candidate_.y0));
  while (true) {
    const Status status = Iterate(t, h, nullptr);
    if (status == Status::kNotConverged && !GetAccuracy().IsAdaptive()) return status;
    if (!Models().Replace(status, t, h)) return status;
  }
}

Status Stepper::FilterDefect(Vec defect, FilteredDefect &filtered) {
  filtered.smooth = Lazily(candidate_.defect, candidate_.y0);
  candidate_.has_defect = true;
  return parts_.equations->FilterDefect(candidate_.d, defect, filtered);
}

Status Stepper::Finish() {
  Status status = parts_.equations->Finish(candidate_.d, solver_.Correction(), candidate_.y1);
  // No node lies at the end of the step, and no step could ever leave a state outside the domain.
  if (status == Status::kOk &&
      !(std::isfinite(Norm(candidate_.y1)) && GetSystem().IsDefinedAt(frame_, candidate_.d, candidate_.y1)))
    status = Status::kOutsideDomain;
  candidate_.is_on_course = status == Status::kOk;
  return status;
}

Status Stepper::Take(double t, double h, Vec y0, int pieces) {
  Status status = Status::kOk;
  for (int piece = 0; piece < pieces && status == Status::kOk; ++piece) {
    status = Solve(t + piece * h / pieces, h / pieces, piece == 0 ? y0 : candidate_.y1.Get());
    if (status == Status::kOk) status = Finish();
  }
  return status;
}

// Follows the solution as the step grows to its full length. Where that fails again and again, the branch has
// ended. Past half the length, success would save more than further tries cost.
Status Stepper::TakeByContinuation(double t, double h) {
  const Override plainly(request_.allows_newton, false);
  const OwnedVec last = Duplicate(candidate_.d);
  FFED_CALL(VecZeroEntries(last));
  double reached = 0;
  double trial = kFirstShare;
  for (int failures = 0; failures < (reached > 0.5 ? 3 : 1) * kTimesInARow && reached < 1;) {
    if (Iterate(t, trial * h, last) == Status::kOk && Finish() == Status::kOk) {
      FFED_CALL(VecCopy(candidate_.d, last));
      reached = trial;
      trial = std::min(1.0, 2 * trial);
    } else {
      ++failures;
      trial = reached > 0 ? std::sqrt(reached * trial) : kFirstShare * trial;
    }
  }
  return reached == 1 ? Status::kOk : Status::kNotConverged;
}

Status Stepper::TakeFixedStep(double t, double h, Vec y0) {
  if (!tableaux_.For(h)) return Status::kNotConverged;
  while (true) {
    const Status status = Take(t, h, y0);
    if (status != Status::kNotConverged) return status;
    if (TakeByContinuation(t, h) == Status::kOk) return Status::kOk;
    if (!Models().Replace(status, t, h)) return status;
  }
}

Status Stepper::Retake(double end, int pieces) {
  const Override with_newton(request_.allows_newton, true);
  const Override from_accepted(accepted_.is_on_course, true);
  const Status status = Take(accepted_.t, end - accepted_.t, accepted_.y0, pieces);
  candidate_.is_on_course = false;
  return status;
}

bool Stepper::IsAtRest() {
  if (candidate_.is_low_order) return low_order_.IsAtRest();
  const double motion = GetAccuracy().Weighted(candidate_.d);
  return motion < 1 && motion <= parts_.equations->RoundingOfMotion(candidate_.d);
}

void Stepper::LastCorrection(Vec change) const {
  const Tableau &tableau = *candidate_.tableau;
  Combine(tableau.end.Block(0, 1, 1, tableau.r), Inputs(solver_.Correction(), tableau.r), Outputs(change));
}

// Between the ends of the step, since at either the state may be one at which a parameter has no effect.
std::array<double, 2> Stepper::Fingerprint(const StepRecord &step) {
  System &system = GetSystem();
  const double t = step.t + kFingerprintShare * step.h;
  const auto [y, ydot, value] = Scratches<3>(system.Work());
  Combine(Matrix::RowOf({1 - kFingerprintShare, kFingerprintShare})
              .Above(Matrix::RowOf({-1 / step.h, 1 / step.h})),
          Inputs(step.y0).Add(step.y1), Outputs(y).Add(ydot));
  system.Sample(t, system.Admits(t, y) ? y.Get() : step.y1.Get(), ydot, value);
  const Inputs entries(value);
  return {std::sqrt(SumOfSquares(entries[0], entries.Length())), Sum(entries[0], entries.Length())};
}

bool Stepper::HasFunctionChanged() {
  const auto [norm, sum] = Fingerprint(accepted_);
  const double change = std::abs(norm - accepted_.fingerprint[0]) + std::abs(sum - accepted_.fingerprint[1]);
  return !OnAllRanks(Comm(accepted_.y0.Get()), change <= kFingerprintScatter * norm);
}

bool Stepper::Adopt(StepRecord &step) {
  if (leaves_stages_open_ && step.tableau->polynomial) SetStages(step.tableau->r);
  const std::shared_ptr<const Tableau> own = TableauFor(step.h);
  if (!own || own->r != step.tableau->r) return false;
  std::swap(step, accepted_);
  accepted_.serial = ++solves_;
  accepted_.is_on_course = false;
  return true;
}

void Stepper::Accept() {
  ++steps_by_stages_[candidate_.tableau->r];
  candidate_.fingerprint = Fingerprint(candidate_);
  if (GetAccuracy().IsAdaptive()) predictor_.Learn(candidate_, accepted_, GetAccuracy().Weights());
  std::swap(candidate_, accepted_);
  candidate_.is_on_course = false;
}

void Stepper::View(PetscViewer viewer) const {
  if (!leaves_stages_open_ || steps_by_stages_.empty()) return;
  std::string counts;
  for (const auto &[stages, steps] : steps_by_stages_)
    counts += (counts.empty() ? "" : ", ") + std::to_string(steps) + " with " + std::to_string(stages);
  FFED_CALL(PetscViewerASCIIPrintf(viewer, "steps at each number of stages: %s\n", counts.c_str()));
}

double Stepper::Dissipation() {
  if (accepted_.is_low_order) return kNaN;
  if (framed_serial_ != accepted_.serial) {
    Frame(accepted_);
    if (parts_.equations->Begin(frame_, accepted_.d, Anchor::kBest) != Status::kOk) return kNaN;
  }
  return parts_.equations->Dissipation(accepted_.d);
}

}  // namespace ffed
