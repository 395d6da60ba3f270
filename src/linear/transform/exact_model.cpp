#include "linear/transform/exact_model.hpp"

#include "support/log.hpp"
#include "system/settings.hpp"

namespace ffed {
namespace {

// The middle of the range of V'' gives the best bound on the contraction. Most of a field lies in the
// wells, where V'' is largest, so a shift above the middle does better in practice.
constexpr double kShareOfHighest = 0.7;
// Single precision serves when its rounding is this far below what the step allows.
constexpr double kRoundingMargin = 4;
// A coefficient of the constant field's spectrum is either of order Scale() or rounding.
constexpr double kAbsentMode = 1e-9;

FFED_VECTORIZED std::array<double, 2> HighestAndMinusLowest(const double *values, Index count) {
  double highest = -kInfinity;
  double lowest = kInfinity;
#pragma omp simd reduction(max : highest) reduction(min : lowest)
  for (Index i = 0; i < count; ++i) {
    highest = std::max(highest, values[i]);
    lowest = std::min(lowest, values[i]);
  }
  return {highest, -lowest};
}

}  // namespace

std::unique_ptr<ExactModel> ExactModel::Create(GradientSystem &system, const GridShape &grid,
                                               const Accuracy &accuracy, bool damped, double shift) {
  const Declaration &declared = system.Declared();
  if (declared.mass.Varies() || declared.mobility.Varies()) return nullptr;
  Vec model = system.Work().Model();
  std::optional<Diagonalization> found =
      Diagonalize(grid, model, {declared.quadratic, declared.mobility.matrix, declared.mass.matrix});
  if (!found) return nullptr;
  const ModeTable &mass = found->eigenvalues[2];
  if (!OnAllRanks(Comm(model), std::find(mass.begin(), mass.end(), 0.0) == mass.end())) return nullptr;
  return std::make_unique<ExactModel>(system, accuracy, damped, shift, std::move(*found));
}

ExactModel::ExactModel(GradientSystem &system, const Accuracy &accuracy, bool damped, double shift,
                       Diagonalization diagonalization)
    : TransformModel(system, accuracy, damped),
      declared_(system),
      requested_shift_(shift),
      quadratic_(std::move(diagonalization.eigenvalues[0])),
      mobility_(std::move(diagonalization.eigenvalues[1])) {
  modes_.emplace(std::move(diagonalization.transform));
  modes_->damped = damped;
  const Index length = modes_->Length();
  quadratic_.resize(length, 0);
  mobility_.resize(length, 1);
  DifferentialField &field = modes_->differential.emplace_back();
  field.rate.resize(length);
  field.inverse_mass = std::move(diagonalization.eigenvalues[2]);
  for (size_t k = 0; k < field.inverse_mass.size(); ++k) {
    field.inverse_mass[k] = 1 / field.inverse_mass[k];
    mobility_[k] *= field.inverse_mass[k];
  }
  for (Index k = 0; k < length; ++k)
    largest_rate_ = std::max(largest_rate_, std::abs(mobility_[k] * quadratic_[k]));
  MaxOverRanks(Comm(system.Ts()), &largest_rate_, 1);
  conserves_mean_ = !system.Declared().forcing && ConservesMean();
}

// It is if the mobility vanishes on every mode of a constant field.
bool ExactModel::ConservesMean() {
  Transform &transform = modes_->GetTransform();
  const Scratch ones(system_.Work());
  FFED_CALL(VecSet(ones, 1));
  ModeTable &spectrum = Field().rate;
  transform.Forward(1 / transform.Scale(), Inputs(ones)[0], 0, spectrum.data());
  bool vanishes = true;
  for (Index k = 0; k < modes_->Length(); ++k)
    vanishes = vanishes && (mobility_[k] == 0 || std::abs(spectrum[k]) < kAbsentMode);
  return OnAllRanks(Comm(system_.Ts()), vanishes);
}

double ExactModel::ChooseShift(Vec y) {
  const Scratch curvature(system_.Work());
  declared_.GetPotential().Curvature(y, curvature);
  std::array range = HighestAndMinusLowest(Inputs(curvature)[0], LocalSize(y));
  MaxOverRanks(Comm(y), range.data(), 2);
  const double automatic = kShareOfHighest * range[0] - (1 - kShareOfHighest) * range[1];
  shift_ = std::isfinite(automatic) ? automatic : 0;
  wanted_z_ = 0;
  if (shift_ < 0) LimitGrowth();
  if (requested_shift_ >= 0) shift_ = requested_shift_;
  if (frame_->tableau->r == 1) softness_ = Softness(std::max(-range[1], 0.0));
  return std::max(range[0], range[1]);
}

double ExactModel::Softness(double least_curvature) const {
  double softness = 1;
  for (size_t k = 0; k < mobility_.size(); ++k) {
    const double base = 2 / frame_->h + std::abs(mobility_[k] * quadratic_[k]);
    softness = std::max(softness, (base + mobility_[k] * shift_) / (base + mobility_[k] * least_curvature));
  }
  MaxOverRanks(Comm(system_.Ts()), &softness, 1);
  return softness;
}

// A negative shift gives unstable modes their growth. It is kept from taking any z below the least.
void ExactModel::LimitGrowth() {
  if (!accuracy_.IsAdaptive()) {
    shift_ = 0;
    return;
  }
  const double least_rate = LeastZ() / frame_->h;
  double least_shift = -kInfinity;
  double growth = 0;
#pragma omp simd reduction(max : least_shift, growth)
  for (size_t k = 0; k < mobility_.size(); ++k) {
    const double bound = mobility_[k] > 0 ? least_rate / mobility_[k] - quadratic_[k] : -kInfinity;
    const double rate = -mobility_[k] * (quadratic_[k] + shift_);
    least_shift = bound > least_shift ? bound : least_shift;
    growth = rate > growth ? rate : growth;
  }
  std::array extremes{least_shift, growth};
  MaxOverRanks(Comm(system_.Ts()), extremes.data(), 2);
  shift_ = std::max(shift_, std::min(extremes[0], 0.0));
  wanted_z_ = -frame_->h * extremes[1];
}

void ExactModel::SetRates(double shift) {
  double *rate = Field().rate.data();
  for (Index k = 0, length = modes_->Length(); k < length; ++k)
    rate[k] = mobility_[k] * (quadratic_[k] + shift);
}

void ExactModel::SetSources() {
  Transform &transform = modes_->GetTransform();
  const Index length = modes_->Length();
  const Index rows = declared_.Declared().forcing ? frame_->tableau->r + 1 : 1;
  while (static_cast<Index>(sources_.size()) < rows) sources_.emplace_back(length);
  double *start = sources_[0].data();
  transform.Forward(-frame_->h, Inputs(frame_->y0)[0], 0, start);
  for (Index k = 0; k < length; ++k) start[k] *= mobility_[k] * quadratic_[k];
  if (rows == 1) return;

  double *forcing = modes_->Spectra<double>(1)[0];
  const double *inverse_mass = Entries(Field().inverse_mass);
  for (Index i = 0; i < rows; ++i) {
    transform.Forward(1, Inputs(declared_.Forcing(i))[0], 0, forcing);
    if (inverse_mass) ScaleModes(length, 1, inverse_mass, forcing);
    for (Index k = 0; k < length; ++k) sources_[i][k] = (i == 0 ? start[k] : 0) + forcing[k];
  }
}

Status ExactModel::Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess) {
  const PhaseScope phase(Phase::kLinearize);
  frame_ = &frame;
  const double steepest = ChooseShift(point.y);
  const double damping_shift = accuracy_.IsAdaptive() ? shift_ : 0;
  SetRates(damping_shift);
  if (damped_) {
    ModeTable &stiffness = Field().force;
    stiffness.resize(quadratic_.size());
    for (size_t k = 0; k < stiffness.size(); ++k) stiffness[k] = quadratic_[k] + damping_shift;
    SetDampingOf(Field());
  }
  if (damping_shift != shift_) SetRates(shift_);
  SetSources();
  ChoosePrecision(point.y, guess, steepest);
  return Status::kOk;
}

Modes ExactModel::GradientModes(double gradient_unit, double step_unit) {
  return {modes_->Length(),           frame_->h,
          Field().rate.data(),        mobility_.data(),
          -frame_->h * gradient_unit, 1 / (modes_->GetTransform().Scale() * step_unit)};
}

// The fused kernel transforms the whole gradient, not a residual that vanishes, so its rounding stays.
// Where most of the field is unstable, that rounding would seed modes that the solution lacks.
void ExactModel::ChoosePrecision(Vec y, Vec guess, double steepest) {
  gradient_unit_ = step_unit_ = 0;
  if (!accuracy_.IsAdaptive() || accuracy_.Scaling() || shift_ < 0) return;
  const Scratch at_point(system_.Work());
  declared_.GetPotential().Gradient(y, at_point);
  const double step = Norm(guess);
  const double gradient = Norm(at_point) + 2 * steepest * step;
  const double rounding = kSingleRounding * (step + TypicalGain(GradientModes(1, 1)) * gradient);
  if (step > 0 && gradient > 0 && kRoundingMargin * rounding <= accuracy_.Allowed(step)) {
    gradient_unit_ = gradient;
    step_unit_ = step;
  }
}

Matrix ExactModel::ShiftRows(Index first, Index rows) const {
  const Tableau &tableau = *frame_->tableau;
  return Matrix(rows, 1).Beside(-shift_ * tableau.moments.Block(first, 1, rows, tableau.r));
}

template <typename Real>
void ExactModel::SolveLinearPart(const Inputs &d, const Outputs &values, double gradient_unit,
                                 double step_unit) {
  Transform &transform = modes_->GetTransform();
  const Index r = frame_->tableau->r;
  Real *const *spectra = modes_->Spectra<Real>(r);
  std::array<const double *, kMostStages> sources{};
  const Index source_count = std::min(r, static_cast<Index>(sources_.size()));
  for (Index i = 0; i < source_count; ++i) sources[i] = sources_[i].data();
  for (Index i = 0; i < r; ++i) transform.Forward(1 / gradient_unit, values[i], 0, spectra[i]);
  SolveModes(r, GradientModes(gradient_unit, step_unit), Entries(Field().damping), sources.data(),
             source_count, spectra);
  for (Index i = 0; i < r; ++i) transform.Inverse(spectra[i], -step_unit, d[i], values[i], 0);
}

void ExactModel::Correct(Vec d, Finesse finesse, Vec correction) {
  const Index r = frame_->tableau->r;
  const Outputs out(correction, r);
  {
    const PhaseScope phase(Phase::kResidual);
    const StepFrame frame = FrameFor(*frame_, finesse);
    declared_.GetPotential().Project(frame, d, frame.tableau->projection.Top(r), ShiftRows(0, r), out.Data());
  }
  const PhaseScope phase(Phase::kPrecondition);
  if (step_unit_ > 0 && finesse != Finesse::kSmooth) {
    SolveLinearPart<float>(Inputs(d, r), out, gradient_unit_, step_unit_);
  } else {
    SolveLinearPart<double>(Inputs(d, r), out, 1, 1);
  }
}

template <typename Real>
void ExactModel::FilterGradient(Vec gradient, const FilteredDefect &filtered, double gradient_unit,
                                double step_unit) {
  Transform &transform = modes_->GetTransform();
  const Index r = frame_->tableau->r;
  Real *const *spectra = modes_->Spectra<Real>(2);
  transform.Forward(1 / gradient_unit, Inputs(gradient)[0], 0, spectra[0]);
  FilterModes(r, GradientModes(gradient_unit, step_unit), sources_.size() > 1 ? sources_[r].data() : nullptr,
              false, spectra[0], spectra[1]);
  transform.Inverse(spectra[0], -step_unit, nullptr, Outputs(filtered.smooth)[0], 0);
  transform.Inverse(spectra[1], -step_unit, nullptr, Outputs(filtered.stiff)[0], 0);
}

void ExactModel::Estimate(Vec d, const FilteredDefect &filtered) {
  const Tableau &tableau = *frame_->tableau;
  const Index r = tableau.r;
  const Scratch gradient(system_.Work());
  // Under EFFED the damping term has already accounted for the linear part.
  declared_.GetPotential().Project(*frame_, d, tableau.projection.Row(r),
                                   damped_ ? ShiftRows(r, 1) : Matrix(1, r + 1), Outputs(gradient).Data());
  if (!damped_) {
    EvaluateRow(tableau.moments.Row(r), *frame_, d, filtered.smooth);
    declared_.GetPotential().AddQuadratic(filtered.smooth, gradient);
  }
  if (step_unit_ > 0) {
    FilterGradient<float>(gradient, filtered, gradient_unit_, step_unit_);
  } else {
    FilterGradient<double>(gradient, filtered, 1, 1);
  }
  if (filtered.roughness) SmoothRoughness(filtered.roughness);
}

// Transforms and mixing in single precision leave a trace in the mean.
void ExactModel::Conserve(Vec d, Vec y1) {
  if (!conserves_mean_) return;
  const Inputs change(d, frame_->tableau->r);
  double drift = Sum(change[0], change.Length());
  SumOverRanks(Comm(d), &drift, 1);
  FFED_CALL(VecShift(y1, -drift / static_cast<double>(GlobalSize(y1))));
}

// Nothing is assembled here, so the stencil is taken to be the Laplacian's, or its square's.
void ExactModel::Describe(Workload &load) const {
  const double axes = load.dimension;
  if (load.entries == 0) load.entries = 1 + 2 * axes * (system_.HasMobility() ? axes + 1 : 1);
  load.rate = largest_rate_;
}

// The fused kernel spares the residual's stencils, which the chooser charges to every model.
Forecast ExactModel::Predict(const Workload &load, double /*h*/) const {
  const double spared = 2 * load.stages * (work::Function(load) - work::kPointwise);
  return {2 * load.stages * work::kTransform - spared, work::kTransformsToBegin * work::kTransform};
}

void ExactModel::View(PetscViewer viewer) const {
  if (!frame_) return;
  FFED_CALL(PetscViewerASCIIPrintf(viewer, "FFT path in use, so no KSP or MFN; last stabilising shift %g\n",
                                   shift_));
}

}  // namespace ffed
