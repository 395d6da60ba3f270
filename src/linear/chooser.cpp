#include "linear/chooser.hpp"

#include <sstream>

#include "linear/consistent_start.hpp"

namespace ffed {
namespace {

// What a step on the true Jacobian usually takes, to a tolerance and to rounding.
constexpr double kAdaptiveIterations = 5;
constexpr double kFixedIterations = 15;
// An approximate model takes this many times the iterations.
constexpr double kApproximateIterations = 1.4;
// The weight of the newest attempt in the mean number of iterations.
constexpr double kNewestWeight = 0.5;
// The same in the mean step, which swings more.
constexpr double kNewestStepWeight = 0.1;
// Where only the iteration holds an approximate model back, the true Jacobian usually gains this in step.
constexpr double kUsualStepGain = 2;

// Forecasts are rough, so another model must look this much cheaper before any regret adds up.
constexpr double kMargin = 1.25;
// A trial costs about this many steps, with its set-up.
constexpr double kStepsPerTrial = 2;
// It may gain far more, which only a trial can show. This share of the work of steps that are held back goes
// to such trials, and half as much after each.
constexpr double kShareForTrials = 0.05;
// A model that has just taken over is not judged for this many steps, while they grow by this factor.
constexpr int kStepsOfGrace = 12;
constexpr double kFindingPace = 1.5;
// The steps for which a model is remembered when it is first left, and the most doublings of that.
constexpr long kFirstMemory = 8;
constexpr int kMostDoublings = 20;

// A failure that this many shorter steps have not cured is not one of length.
constexpr int kMostSetbacks = 3;
// After a failure a model keeps to this share of the step, and regains this factor with each step.
constexpr double kRetreat = 0.5;
constexpr double kRecovery = 1.1;
// The rate of the problem may rise a little before the next step begins.
constexpr double kLimitMargin = 0.9;

constexpr size_t kMostChangesKept = 12;

}  // namespace

Chooser::Chooser(const CatalogueRequest &request)
    : system_(request.system), adaptive_(request.accuracy.IsAdaptive()), catalogue_(request) {
  for (const Catalogue::Entry &entry : catalogue_.entries)
    candidates_.push_back({entry.kind, entry.model.get()});
  load_.size = static_cast<double>(GlobalSize(system_.Work().Model()));
  load_.fields = static_cast<double>(system_.Fields());
  load_.dimension = SpaceDimension(system_.Ts());
  load_.stages = static_cast<double>(request.settings.stages);
}

Status Chooser::Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess) {
  load_.stages = static_cast<double>(frame.tableau->r);
  quadrature_points_ = static_cast<double>(frame.tableau->q);
  const Status status = Current().Begin(frame, point, guess);
  if (status != Status::kOutsideDomain && candidates_.size() > 1) Current().Describe(load_);
  return status;
}

double Chooser::StepWork(size_t index, double h) const {
  const Candidate &candidate = candidates_[index];
  const double usual = adaptive_ ? kAdaptiveIterations : kFixedIterations;
  double iterations = mean_iterations_ > 0 ? mean_iterations_ : usual;
  if (index != current_) {
    if (Current().IsApproximate()) iterations = std::min(iterations / kApproximateIterations, usual);
    if (candidate.model->IsApproximate()) iterations *= kApproximateIterations;
  }
  const Forecast forecast = candidate.model->Predict(load_, h);
  const double residual = quadrature_points_ * work::Function(load_) + work::Mixing(load_);
  // The estimate costs about one more residual.
  const double work = iterations * (residual + forecast.per_iteration) + residual + forecast.per_step;
  return index == current_ ? work : std::max(work, candidate.remembered_work);
}

// Against a step on the true Jacobian. What inflates the error estimate costs length.
double Chooser::Stride(size_t index) const {
  const Candidate &candidate = candidates_[index];
  if (!candidate.model->IsApproximate()) return 1;
  return std::pow(candidate.model->Misfit() * candidate.understatement, -0.5 / load_.stages);
}

double Chooser::WorkRate(size_t index, double wanted) const {
  const Candidate &candidate = candidates_[index];
  const double longest =
      std::min(candidate.longest_step, candidate.model->Predict(load_, wanted).longest_step);
  if (!adaptive_) return wanted <= longest ? StepWork(index, wanted) / wanted : kInfinity;
  const double h = std::min(wanted * Stride(index) / Stride(current_), longest);
  return StepWork(index, h) / h;
}

size_t Chooser::Cheapest(double wanted) const {
  size_t best = candidates_.size() - (current_ + 1 == candidates_.size() ? 2 : 1);
  for (size_t index = 0; index < candidates_.size(); ++index) {
    if (index != current_ && WorkRate(index, wanted) < WorkRate(best, wanted)) best = index;
  }
  return best;
}

void Chooser::Leave(const Change &change, double remembered_work) {
  Candidate &left = candidates_[current_];
  left.remembered_work = remembered_work;
  left.forget_at = steps_ + (kFirstMemory << std::min(2 * left.departures++, kMostDoublings));
  next_ = change.to;

  std::ostringstream line;
  line << "at t = " << change.t << ", from " << kLinearModelNames[left.kind] << " to "
       << kLinearModelNames[candidates_[next_].kind] << ": " << change.cause;
  FFED_CALL(PetscInfo(system_.Ts(), "The linear model changes %s\n", line.str().c_str()));
  if (++change_count_ <= static_cast<long>(kMostChangesKept)) changes_.push_back(line.str());
}

void Chooser::Advance() {
  if (next_ == current_) return;
  Current().Rest();
  current_ = next_;
  Current().Invalidate();
  iterations_ = mean_iterations_ = regret_ = doubt_ = 0;
  setbacks_ = reviews_ = 0;
}

bool Chooser::Blames(Status status) const {
  return BlamesModel(status) || (Current().IsApproximate() && status != Status::kInnerFailure);
}

bool Chooser::Replace(Status status, double t, double h) {
  if (status == Status::kOk || !Blames(status)) return false;
  const bool may_shorten = adaptive_ && status != Status::kModelUnfit && ++setbacks_ <= kMostSetbacks;
  if (may_shorten) candidates_[current_].longest_step = kRetreat * h;
  const size_t other = Cheapest(h);
  if (may_shorten && (catalogue_.is_forced || WorkRate(current_, h) <= kMargin * WorkRate(other, h)))
    return false;
  Leave({other, t, Describe(status)}, may_shorten ? StepWork(current_, h) : kInfinity);
  Advance();
  return true;
}

void Chooser::Review(const AttemptReport &report) {
  mean_iterations_ += (mean_iterations_ > 0 ? kNewestWeight : 1) * (iterations_ - mean_iterations_);
  iterations_ = 0;
  setbacks_ = 0;
  if (candidates_.size() == 1 || next_ != current_) return;
  candidates_[current_].understatement = report.understatement;
  if (!catalogue_.is_forced) return WeighOthers(report);
  if (current_ != 0 && std::isfinite(WorkRate(0, report.allowed_step)))
    Leave({0, report.t, "it was asked for"}, 0);
}

void Chooser::WeighOthers(const AttemptReport &report) {
  const double own_step = report.allowed_step;
  mean_step_ += (reviews_ > 0 ? kNewestStepWeight : 1) * (report.h - mean_step_);
  if (++reviews_ <= kStepsOfGrace && change_count_ > 0 && own_step > kFindingPace * report.h) return;
  const bool held_back = Current().IsApproximate() && own_step < report.wanted_step;
  double wanted = std::min(report.wanted_step, (held_back ? kUsualStepGain : 1) * own_step);
  const size_t other = Cheapest(wanted);
  if (Current().IsApproximate()) wanted = std::max(wanted, candidates_[other].proven_step);

  // A step that dips for a while is no reason to leave.
  const double own_rate = WorkRate(current_, std::max(own_step, mean_step_));
  const double other_rate = WorkRate(other, wanted);
  const double own_work = StepWork(current_, own_step);
  regret_ = std::max(0.0, regret_ + (own_rate - kMargin * other_rate) * std::min(report.h, own_step));
  if (held_back) doubt_ += std::ldexp(kShareForTrials * own_work, -trials_);
  const double price = kStepsPerTrial * StepWork(other, wanted);
  if (!(std::max(regret_, doubt_) > price)) return;

  std::ostringstream cause;
  cause.precision(2);
  cause << "at " << std::lround(mean_iterations_) << " iterations a step, ";
  if (regret_ > price) {
    cause << "it looked " << own_rate / other_rate << " times as dear";
  } else {
    cause << "it had long kept the steps short";
    ++trials_;
  }
  candidates_[current_].longest_step = candidates_[current_].proven_step = std::max(own_step, mean_step_);
  Leave({other, report.t, cause.str()}, own_work);
}

double Chooser::LongestStep() const {
  const Candidate &candidate = candidates_[next_];
  return std::min(candidate.longest_step, kLimitMargin * candidate.model->Predict(load_, 0).longest_step);
}

double Chooser::ShorterStep(double h) const { return std::min(kRetreat * h, LongestStep()); }

void Chooser::CountAcceptedStep() {
  ++steps_;
  ++candidates_[current_].steps;
  last_accepted_ = current_;
  candidates_[current_].longest_step *= kRecovery;
  for (size_t index = 0; index < candidates_.size(); ++index) {
    Candidate &candidate = candidates_[index];
    if (index == current_ || steps_ < candidate.forget_at) continue;
    candidate.remembered_work = 0;
    candidate.longest_step = kInfinity;
  }
}

void Chooser::Forget() {
  for (Candidate &candidate : candidates_) {
    candidate.model->Forget();
    candidate.longest_step = kInfinity;
    candidate.proven_step = 0;
  }
}

bool Chooser::MakeConsistent(const LinearizationPoint &point) {
  Resolvent *own = Current().GetResolvent();
  Resolvent &exact = Jacobian().Operator();
  if (!own) return false;
  if (MakeConsistentStart(system_, *own, point) || own == &exact) return own->GetMass().HasZeroRows();
  MakeConsistentStart(system_, exact, point);
  return exact.GetMass().HasZeroRows();
}

bool Chooser::UsesTransforms() const {
  return candidates_[last_accepted_].kind == TS_FFED_LINEAR_MODEL_TRANSFORM;
}

bool Chooser::HasUsedMfn() const {
  return candidates_[0].kind != TS_FFED_LINEAR_MODEL_TRANSFORM || Jacobian().IsLinearized();
}

void Chooser::View(PetscViewer viewer) const {
  std::string steps;
  for (const Candidate &candidate : candidates_)
    steps += std::string(steps.empty() ? "" : ", ") + kLinearModelNames[candidate.kind] + " " +
             std::to_string(candidate.steps);
  FFED_CALL(PetscViewerASCIIPrintf(viewer, "steps on each linear model: %s\n", steps.c_str()));
  for (const std::string &change : changes_)
    FFED_CALL(PetscViewerASCIIPrintf(viewer, "  changed %s\n", change.c_str()));
  if (change_count_ > static_cast<long>(changes_.size()))
    FFED_CALL(PetscViewerASCIIPrintf(viewer, "  changed %ld times in all\n", change_count_));
  for (size_t index = 0; index < candidates_.size(); ++index) {
    if (candidates_[index].steps > 0 || index == current_) candidates_[index].model->View(viewer);
  }
  Jacobian().View(viewer);
}

}  // namespace ffed
