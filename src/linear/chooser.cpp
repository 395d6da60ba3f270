#include "linear/chooser.hpp"

#include <sstream>

namespace ffed {

constexpr long kMostChangesShown = 12;

Chooser::Chooser(const CatalogueRequest &request)
    : system_(request.system),
      adaptive_(request.accuracy.IsAdaptive()),
      catalogue_(request),
      unstable_rest_(system_, catalogue_.grid),
      records_(catalogue_.entries.size()) {
  load_.size = static_cast<double>(GlobalSize(system_.Work().Model()));
  load_.fields = static_cast<double>(system_.Fields());
  load_.dimension = SpaceDimension(system_.Ts());
  load_.stages = static_cast<double>(request.settings.stages);
}

Status Chooser::Begin(const StepFrame &frame, LinearizationPoint point, Vec guess) {
  load_.stages = static_cast<double>(frame.tableau->r);
  quadrature_points_ = static_cast<double>(frame.tableau->q);
  LinearizationPoint start = point;
  start.t = frame.t;
  start.y = frame.y0;
  unstable_rest_.Update(start);
  point.needs_local_errors = unstable_rest_.Exists();
  return Current().Begin(frame, point, guess, load_);
}

// The estimate costs about one more residual.
double Chooser::StepWork(size_t index, double h, double iterations) const {
  const Forecast forecast = catalogue_.entries[index].model->Predict(load_, h);
  const double residual = quadrature_points_ * work::Function(load_) + work::Mixing(load_, iterations);
  return iterations * (residual + forecast.per_iteration) + residual + forecast.per_step;
}

double Chooser::ExpectedWork(size_t index, double h) const {
  const double usual = adaptive_ ? kAdaptiveIterations : kFixedIterations;
  const auto factor = [&](size_t model) { return IsApproximate(model) ? kApproximateIterations : 1; };
  double iterations = iterations_ > 0 ? iterations_ / factor(current_) : usual;
  if (IsApproximate()) iterations = std::min(iterations, usual);
  return std::max(StepWork(index, h, iterations * factor(index)), records_[index].work);
}

double Chooser::ExpectedRate(size_t index, double h) const {
  const double longest =
      std::min(records_[index].longest_step, catalogue_.entries[index].model->Predict(load_, h).longest_step);
  if (h > longest && !adaptive_) return kInfinity;
  return ExpectedWork(index, std::min(h, longest)) / std::min(h, longest);
}

size_t Chooser::CheapestOther(double h, double longer_step) const {
  const auto rate = [&](size_t index) { return ExpectedRate(index, index > current_ ? longer_step : h); };
  size_t best = records_.size() - (current_ + 1 == records_.size() ? 2 : 1);
  for (size_t index = 0; index < records_.size(); ++index) {
    if (index != current_ && rate(index) < rate(best)) best = index;
  }
  return best;
}

void Chooser::Leave(size_t to, double t, const std::string &cause, double work, double longest_step) {
  Record &left = records_[current_];
  left.work = work;
  left.longest_step = longest_step;
  left.forget_at = steps_ + std::lround(std::ldexp(kFirstMemory, 2 * left.departures++));
  next_ = to;

  std::ostringstream line;
  line << "at t = " << t << ", from " << kLinearModelNames[catalogue_.entries[current_].kind] << " to "
       << kLinearModelNames[catalogue_.entries[to].kind] << ": " << cause;
  FFED_CALL(PetscInfo(system_.Ts(), "The linear model changes %s\n", line.str().c_str()));
  if (++change_count_ <= kMostChangesShown) changes_.push_back(line.str());
}

void Chooser::Advance() {
  if (next_ == current_) return;
  Current().Reset(Discard::kStorage);
  current_ = next_;
  Current().Reset(Discard::kLinearization);
  rule_ = {};
  iterations_ = products_ = failures_ = 0;
}

bool Chooser::Blames(Status status) const {
  return BlamesModel(status) || (IsApproximate() && status != Status::kInnerFailure);
}

// The last model serves any problem, so there is always one to go on to.
bool Chooser::Replace(Status status, double t, double h) {
  if (status == Status::kOk || !Blames(status)) return false;
  size_t other = CheapestOther(h, h);
  if (adaptive_ && status != Status::kModelUnfit && ++failures_ < kTimesInARow) return false;
  if (ExpectedRate(other, h) == kInfinity) other = records_.size() - 1;
  std::string cause = Describe(Status::kModelUnfit);
  if (status != Status::kModelUnfit) cause += std::string(", as ") + Describe(status);
  Leave(other, t, cause, kInfinity, h);
  Advance();
  return true;
}

void Chooser::Review(double t, double h, double own_step, double unhindered_step) {
  ++steps_;
  ++records_[current_].steps;
  last_accepted_ = current_;
  for (Record &record : records_) {
    if (steps_ >= record.forget_at) record = {record.steps, 0, kInfinity, 0, record.departures};
  }
  if (catalogue_.is_forced) {
    if (current_ != 0 && std::isfinite(ExpectedRate(0, own_step)))
      Leave(0, t, "it was asked for", 0, kInfinity);
  } else if (records_.size() > 1) {
    const size_t other = CheapestOther(own_step, unhindered_step);
    const double other_step = other > current_ ? unhindered_step : own_step;
    // A product of the check is about one stage's share of an iteration, with a history of its own.
    const double own =
        StepWork(current_, h, iterations_) * (1 + products_ / load_.stages / std::max(iterations_, 1.0));
    rule_.Add(own, ExpectedRate(other, other_step) * own_step);
    if (rule_.Pays(kStepsPerTrial * ExpectedWork(other, other_step))) {
      const std::string cause = "at " + std::to_string(std::lround(iterations_)) + " iterations a step, ";
      if (other_step > own_step) Leave(other, t, cause + "it kept the steps short", own, own_step);
      if (other_step <= own_step) Leave(other, t, cause + "it looked dearer", own, kInfinity);
    }
  }
  iterations_ = products_ = failures_ = 0;
}

void Chooser::Forget() {
  for (Catalogue::Entry &entry : catalogue_.entries) entry.model->Reset(Discard::kFindings);
  for (Record &record : records_) record.longest_step = kInfinity;
}

bool Chooser::MakeConsistent(const LinearizationPoint &point) {
  Resolvent *own = catalogue_.entries[current_].resolvent;
  Resolvent &exact = Jacobian().Operator();
  if (!own) return false;
  if (MakeConsistentStart(system_, *own, point) || own == &exact) return own->GetMass().HasZeroRows();
  MakeConsistentStart(system_, exact, point);
  return exact.GetMass().HasZeroRows();
}

void Chooser::View(PetscViewer viewer) const {
  std::string steps;
  for (size_t index = 0; index < records_.size(); ++index)
    steps += std::string(index > 0 ? ", " : "") + kLinearModelNames[catalogue_.entries[index].kind] + " " +
             std::to_string(records_[index].steps);
  FFED_CALL(PetscViewerASCIIPrintf(viewer, "steps on each linear model: %s\n", steps.c_str()));
  for (const std::string &change : changes_)
    FFED_CALL(PetscViewerASCIIPrintf(viewer, "  changed %s\n", change.c_str()));
  if (change_count_ > kMostChangesShown)
    FFED_CALL(PetscViewerASCIIPrintf(viewer, "  changed %ld times in all\n", change_count_));
  for (size_t index = 0; index < records_.size(); ++index) {
    if (records_[index].steps > 0 || index == current_) catalogue_.entries[index].model->View(viewer);
  }
  Jacobian().View(viewer);
}

}  // namespace ffed
