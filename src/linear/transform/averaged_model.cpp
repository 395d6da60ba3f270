#include "linear/transform/averaged_model.hpp"

#include "scheme/filter.hpp"
#include "support/log.hpp"

namespace ffed {
namespace {

// A program may exchange its halo several times, and so reach further than its DMDA says.
constexpr Index kLeastSurveyReach = 4;
// Walls and stencils are surveyed again once the run is this many times as old.
constexpr long kAgeBetweenSurveys = 4;
// Rounding in stiff modes of a residual leaks into its soft ones. Single precision serves while that is
// below this share of the correction.
constexpr double kMostLeakage = 0.2;
// Single precision serves the damping term while the solver's tolerance is this far above its rounding.
constexpr double kDampingMargin = 30;

// Gives the largest rate, and minus the least before it was clamped; neither is below 0.
FFED_VECTORIZED std::array<double, 2> ClampRates(double least, double *rates, Index count) {
  double largest = 0;
  double lowest = 0;
#pragma omp simd reduction(max : largest) reduction(min : lowest)
  for (Index k = 0; k < count; ++k) {
    lowest = rates[k] < lowest ? rates[k] : lowest;
    rates[k] = rates[k] > least ? rates[k] : least;
    largest = rates[k] > largest ? rates[k] : largest;
  }
  return {largest, -lowest};
}

bool SameEntries(const std::vector<LoneRow> &left, const std::vector<LoneRow> &right) {
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [](const LoneRow &a, const LoneRow &b) { return a.entry == b.entry; });
}

}  // namespace

void AveragedModel::Survey() {
  Boundary boundary = SurveyBoundary(grid_, *differenced_);
  const bool same =
      modes_ && boundary.kinds == boundary_.kinds && SameEntries(boundary.lone_rows, boundary_.lone_rows);
  boundary_ = std::move(boundary);
  if (!OnAllRanks(Comm(grid_.dm), same))
    modes_.emplace(WithLoneRows(Transform::Create(grid_.dm, boundary_.kinds), grid_, boundary_.lone_rows));

  lattice_.emplace(grid_, std::max(kLeastSurveyReach, grid_.stencil_width));
  const MeanStencils stencils = ProbeStencils();
  Index reach = 1;
  entries_ = 0;
  for (const std::vector<MeanStencil> &column : stencils.jacobian) {
    for (const MeanStencil &stencil : column) {
      reach = std::max(reach, stencil.Reach());
      entries_ += static_cast<double>(stencil.Entries()) / static_cast<double>(grid_.fields);
    }
  }
  for (const MeanStencil &stencil : stencils.mass) reach = std::max(reach, stencil.Reach());
  lattice_.emplace(grid_, reach);
}

MeanStencils AveragedModel::ProbeStencils() {
  MeanStencils stencils;
  Mass &mass = differenced_->GetMass();
  for (Index field = 0; field < grid_.fields; ++field) {
    stencils.jacobian.push_back(lattice_->Probe(
        [&](Vec v, Vec product) { differenced_->ApplyJacobian(v, product); }, field, system_.Work()));
    if (mass.IsIdentity()) continue;
    stencils.mass.push_back(
        lattice_->Probe([&](Vec v, Vec product) { mass.Apply(v, product); }, field, system_.Work())[field]);
  }
  return stencils;
}

Status AveragedModel::Average(const LinearizationPoint &point, bool couples) {
  const PhaseScope phase(Phase::kLinearize);
  if (point.needs_local_errors) return Status::kModelUnfit;
  if (!differenced_) differenced_.emplace(system_, grid_.fields);
  const bool survey = averages_ >= next_survey_;
  if (!differenced_->MoveTo(point, survey)) return Status::kOutsideDomain;
  ++averages_;
  if (survey) {
    Survey();
    next_survey_ = kAgeBetweenSurveys * averages_;
  }
  const bool regular =
      SetSymbols(ProbeStencils(), boundary_.lone_rows, point.shift, couples && grid_.fields > 1, *modes_);
  return OnAllRanks(Comm(grid_.dm), regular) ? Status::kOk : Status::kModelUnfit;
}

// With a mobility the damping term acts on the chemical potential. It has the sign of z, so that it
// dissipates whatever the true mobility is.
void AveragedModel::SetStep(DifferentialField &field) {
  const Index length = modes_->Length();
  const Index waves = length - static_cast<Index>(boundary_.lone_rows.size());
  const double least = LeastZ() / frame_->h;
  const auto [largest, growth] = ClampRates(least, field.rate.data(), waves);
  largest_rate_ = std::max(largest_rate_, largest);
  wanted_z_ = std::min(wanted_z_, -frame_->h * growth);
  ClampRates(least, field.rate.data() + waves, length - waves);
  if (!damped_) return;
  if (system_.HasMobility()) {
    const MeanStencil stiffness =
        lattice_->Probe([&](Vec v, Vec product) { differenced_->ApplyStiffness(v, product); }, field.field,
                        system_.Work())[field.field];
    field.force.assign(length, 0);
    stiffness.Symbol(modes_->GetTransform().Axes(), field.force.data());
    for (Index k = 0; k < waves; ++k) field.force[k] = std::copysign(field.force[k], field.rate[k]);
    field.typical_force = stiffness.Size() > 0 ? stiffness.Size() : 1;
  } else {
    field.force = field.rate;
    if (!field.inverse_mass.empty())
      std::transform(field.rate.begin(), field.rate.end(), field.inverse_mass.begin(), field.force.begin(),
                     std::divides<>());
    field.typical_force = field.typical_mass / frame_->h;
  }
  SetDampingOf(field);
}

void AveragedModel::ChoosePrecision(Vec guess) {
  solve_precision_ = damping_precision_ = {};
  // The elimination of constraints cancels too many digits.
  if (!modes_->constraints.fields.empty()) return;
  double gain = 0;
  for (const DifferentialField &field : modes_->differential)
    gain = std::max(gain, TypicalGain({modes_->Length(), frame_->h, field.rate.data()}));
  if (kSingleRounding * frame_->h * largest_rate_ * gain > kMostLeakage) return;
  solve_precision_.unit = differenced_->Scale();
  // With one stage the damping term is in the mean residual, from which conserved totals are restored.
  const double step = Norm(guess);
  if (frame_->tableau->r > 1 && step > 0 &&
      kDampingMargin * kSingleRounding * step <= accuracy_.Allowed(step))
    damping_precision_ = solve_precision_;
}

Status AveragedModel::Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess,
                            Workload &load) {
  frame_ = &frame;
  // A transform mixes the rounding of large entries into small ones.
  if (accuracy_.Scaling()) return Status::kModelUnfit;
  const Status status = Average(point, false);
  if (status != Status::kOk) return status;
  {
    const PhaseScope phase(Phase::kLinearize);
    largest_rate_ = wanted_z_ = 0;
    for (DifferentialField &field : modes_->differential) SetStep(field);
    std::array extremes{largest_rate_, -wanted_z_};
    MaxOverRanks(Comm(grid_.dm), extremes.data(), 2);
    largest_rate_ = extremes[0];
    wanted_z_ = -extremes[1];
    ChoosePrecision(guess);
  }
  if (entries_ > 0) load.entries = entries_;
  if (largest_rate_ > 0) load.rate = largest_rate_;
  state_ = {&differenced_->GetMass(), &*differenced_, nullptr, FilterGamma(frame.tableau->r)};
  if (!true_damping_) return Status::kOk;
  const Status begun = true_damping_->BeginDamping(frame, point);
  state_.is_stale = true_damping_->IsDampingStale();
  return begun;
}

Status AveragedModel::Damp(Vec d, SolveTolerance need, Vec &force) {
  return true_damping_ ? true_damping_->Damp(d, need, force) : TransformModel::Damp(d, need, force);
}

// Lone rows are left out after a function of J has been taken on the whole grid, which is not that function
// of what remains. So beside them the damping term is off, by about what a product of two functions is.
Status AveragedModel::Filter(Vec defect, Vec moment, FilteredDefect &filtered) {
  if (!moment || OnAllRanks(Comm(defect), boundary_.lone_rows.empty()))
    return TransformModel::Filter(defect, moment, filtered);
  const Scratch at_once(system_.Work());
  const Scratch in_turn(system_.Work());
  const auto z = [&](double rate) { return frame_->h * std::max(rate, 0.0); };
  const Index r = frame_->tableau->r;
  const auto filter = [&, gamma = state_.gamma](double rate) {
    const double smooth = 1 / (1 + gamma * z(rate));
    double stiff = std::sqrt(static_cast<double>(2 * r + 1)) * gamma * smooth;
    for (Index k = 0; k < r; ++k) stiff *= 1 - smooth;
    return stiff;
  };
  FFED_CALL(VecCopy(moment, at_once));
  FFED_CALL(VecCopy(moment, in_turn));
  modes_->Apply([&](double rate) { return filter(rate) * z(rate); }, at_once);
  modes_->Apply(z, in_turn);
  modes_->Apply(filter, in_turn);
  const Status status = TransformModel::Filter(defect, moment, filtered);
  Combine(Matrix::RowOf({1, -1}), Inputs(in_turn).Add(at_once), Outputs(filtered.stiff), Mode::kAdd);
  return status;
}

bool AveragedModel::Resolve(Vec b, Vec x) {
  modes_->Resolve(differenced_->Shift(), b, x);
  return true;
}

void AveragedModel::Reset(Discard what) {
  if (true_damping_) true_damping_->Reset(what);
  if (what != Discard::kLinearization) averages_ = next_survey_ = 0;
  if (what != Discard::kStorage) return;
  state_ = {};
  differenced_.reset();
  modes_.reset();
  force_.Reset();
}

Forecast AveragedModel::Predict(const Workload &load, double h) const {
  const double probes = static_cast<double>(grid_.fields + 2) * work::Function(load);
  Forecast forecast{2 * (load.stages + 1) * work::kTransform,
                    probes + 2 * work::kTransformsToBegin * work::kTransform};
  if (!true_damping_) return forecast;
  forecast.per_iteration += true_damping_->ExpectedDampingWork(load, h);
  forecast.per_step += work::Jacobian(load);
  return forecast;
}

void AveragedModel::View(PetscViewer viewer) const {
  if (!frame_ || boundary_.kinds.empty()) return;
  constexpr std::array kKindNames{"Fourier", "cosine", "sine"};
  std::string kinds;
  for (const AxisKind kind : boundary_.kinds)
    kinds += (kinds.empty() ? "" : ", ") + std::string(kKindNames[static_cast<size_t>(kind)]);
  FFED_CALL(PetscViewerASCIIPrintf(
      viewer, "Transforms (%s) of the mean stencil, from differences of the function\n", kinds.c_str()));
}

}  // namespace ffed
