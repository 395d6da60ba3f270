#include "linear/transform/exact_model.hpp"

#include <sstream>

#include "scheme/filter.hpp"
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
// A mobility is a plain number if its eigenvalues differ by no more than the rounding of reading them.
constexpr double kSameEigenvalue = 1e-9;

FFED_VECTORIZED std::array<double, 2> HighestAndMinusLowest(const double *values, Index count, Index stride) {
  double highest = -kInfinity;
  double lowest = kInfinity;
#pragma omp simd reduction(max : highest) reduction(min : lowest)
  for (Index i = 0; i < count; ++i) {
    highest = std::max(highest, values[i * stride]);
    lowest = std::min(lowest, values[i * stride]);
  }
  return {highest, -lowest};
}

// The largest ratio of 1 + step K (A + shift) to the same with least for the shift, where growth counts as 0.
FFED_VECTORIZED double Stiffening(const double *mobility, const double *quadratic, Index count, double step,
                                  double shift, double least) {
  double largest = 1;
#pragma omp simd reduction(max : largest)
  for (Index k = 0; k < count; ++k) {
    const double softest = quadratic[k] + least > 0 ? quadratic[k] + least : 0;
    const double ratio =
        (1 + step * mobility[k] * (quadratic[k] + shift)) / (1 + step * mobility[k] * softest);
    largest = ratio > largest ? ratio : largest;
  }
  return largest;
}

}  // namespace

std::unique_ptr<ExactModel> ExactModel::Create(GradientSystem &system, const GridShape &grid,
                                               const Accuracy &accuracy, bool damped, double shift) {
  const Declaration &declared = system.Declared();
  // Only a density shows each field's own curvature.
  if (declared.HasVaryingOperator() || declared.pointwise.fields != grid.fields) return nullptr;
  Vec model = system.Work().Model();
  std::optional<Diagonalization> found =
      Diagonalize(grid, model, {declared.quadratic, declared.mobility.matrix, declared.mass.matrix});
  if (!found) return nullptr;
  for (const ModeTable &mass : found->eigenvalues[2]) {
    if (!OnAllRanks(Comm(model), std::find(mass.begin(), mass.end(), 0.0) == mass.end())) return nullptr;
  }
  return std::make_unique<ExactModel>(system, grid, accuracy, damped, shift, std::move(*found));
}

ExactModel::ExactModel(GradientSystem &system, const GridShape &grid, const Accuracy &accuracy, bool damped,
                       double shift, Diagonalization diagonalization)
    : TransformModel(system, accuracy, damped),
      declared_(system),
      requested_shift_(shift),
      fields_(diagonalization.eigenvalues[0].size()),
      shifts_(fields_.size()),
      mass_(system.Work()) {
  if (Mat mass = system.Declared().mass.matrix) mass_.Set(mass);
  state_ = {&mass_, nullptr, this};
  if (grid.fields > 1) {
    FFED_CALL(DMDACreateCompatibleDMDA(grid.dm, 1, plane_grid_.Out()));
    plane_transform_ = Transform::Create(plane_grid_, diagonalization.kinds);
  }
  modes_.emplace(std::move(diagonalization.transform));
  const Index length = modes_->Length();
  for (Index f = 0; f < FieldCount(); ++f) {
    Field &field = fields_[f];
    field.quadratic = std::move(diagonalization.eigenvalues[0][f]);
    field.mobility = std::move(diagonalization.eigenvalues[1][f]);
    field.quadratic.resize(length, 0);
    field.mobility.resize(length, 1);
    DifferentialField &modal = modes_->differential.emplace_back();
    modal.field = f;
    modal.rate.resize(length);
    modal.inverse_mass = std::move(diagonalization.eigenvalues[2][f]);
    for (size_t k = 0; k < modal.inverse_mass.size(); ++k) {
      modal.inverse_mass[k] = 1 / modal.inverse_mass[k];
      field.mobility[k] *= modal.inverse_mass[k];
    }
    for (Index k = 0; k < length; ++k)
      largest_rate_ = std::max(largest_rate_, std::abs(field.mobility[k] * field.quadratic[k]));
    field.conserves_mean = !system.Declared().forcing && ConservesMean(f);
    field.stiffness = StiffnessOf(field);
  }
  MaxOverRanks(Comm(system.Ts()), &largest_rate_, 1);
}

// It is if the mobility vanishes on every mode of a constant field.
bool ExactModel::ConservesMean(Index f) {
  Transform &transform = modes_->GetTransform();
  const Scratch ones(system_.Work());
  FFED_CALL(VecSet(ones, 1));
  ModeTable &spectrum = modes_->differential[f].rate;
  transform.Forward(1 / transform.Scale(), Inputs(ones)[0], f, spectrum.data());
  bool vanishes = true;
  for (Index k = 0; k < modes_->Length(); ++k)
    vanishes = vanishes && (fields_[f].mobility[k] == 0 || std::abs(spectrum[k]) < kAbsentMode);
  return OnAllRanks(Comm(system_.Ts()), vanishes);
}

FieldStiffness ExactModel::StiffnessOf(const Field &field) const {
  const auto [highest, minus_lowest] = HighestAndMinusLowest(field.mobility.data(), modes_->Length(), 1);
  std::array extremes{highest, minus_lowest,
                      HighestAndMinusLowest(field.quadratic.data(), modes_->Length(), 1)[0]};
  MaxOverRanks(Comm(system_.Ts()), extremes.data(), 3);
  const bool is_local = extremes[0] + extremes[1] <= kSameEigenvalue * extremes[0];
  return {0, std::max(extremes[2], 0.0), is_local && declared_.Declared().pointwise ? extremes[0] : 0};
}

double ExactModel::ChooseShifts(Vec y) {
  const Scratch curvature(system_.Work());
  std::vector<double> least(FieldCount(), -kInfinity);
  declared_.GetPotential().Curvature(y, curvature, least);
  const Inputs entries(curvature);
  const Index points = entries.Length() / FieldCount();
  wanted_z_ = 0;
  state_.misfit = 1;
  double steepest = 0;
  std::vector<FieldStiffness> stiffnesses;
  for (Index f = 0; f < FieldCount(); ++f) {
    std::array range = HighestAndMinusLowest(points > 0 ? entries[0] + f : nullptr, points, FieldCount());
    MaxOverRanks(Comm(y), range.data(), 2);
    const double automatic = kShareOfHighest * range[0] - (1 - kShareOfHighest) * range[1];
    shifts_[f] = std::isfinite(automatic) ? automatic : 0;
    if (shifts_[f] < 0 && !accuracy_.IsAdaptive()) shifts_[f] = 0;
    if (shifts_[f] < 0) LimitGrowth(f);
    if (requested_shift_ >= 0) shifts_[f] = requested_shift_;
    state_.misfit = std::max(
        state_.misfit, Misfit(f, FieldCount() == 1 && declared_.Declared().pointwise ? -range[1] : least[f]));
    steepest = std::max({steepest, range[0], range[1]});
    stiffnesses.emplace_back(fields_[f].stiffness).shift = shifts_[f];
  }
  gain_.Set(stiffnesses, frame_->h, curvature);
  return steepest;
}

// No mode of the problem is softer than the same mode at the least curvature.
double ExactModel::Misfit(Index f, double least_curvature) const {
  const double misfit = Stiffening(fields_[f].mobility.data(), fields_[f].quadratic.data(), modes_->Length(),
                                   state_.gamma * frame_->h, shifts_[f], least_curvature);
  return MaxOverRanks(Comm(system_.Ts()), misfit);
}

// A negative shift gives unstable modes their growth. It is kept from taking any z below the least.
void ExactModel::LimitGrowth(Index f) {
  const double *mobility = fields_[f].mobility.data();
  const double *quadratic = fields_[f].quadratic.data();
  const double shift = shifts_[f];
  const double least_rate = LeastZ() / frame_->h;
  const Index length = modes_->Length();
  double least_shift = -kInfinity;
  double growth = 0;
#pragma omp simd reduction(max : least_shift, growth)
  for (Index k = 0; k < length; ++k) {
    const double bound = mobility[k] > 0 ? least_rate / mobility[k] - quadratic[k] : -kInfinity;
    const double rate = -mobility[k] * (quadratic[k] + shift);
    least_shift = bound > least_shift ? bound : least_shift;
    growth = rate > growth ? rate : growth;
  }
  std::array extremes{least_shift, growth};
  MaxOverRanks(Comm(system_.Ts()), extremes.data(), 2);
  shifts_[f] = std::max(shift, std::min(extremes[0], 0.0));
  wanted_z_ = std::min(wanted_z_, -frame_->h * extremes[1]);
}

void ExactModel::SetRates(Index f, double shift) {
  const Field &field = fields_[f];
  double *rate = modes_->differential[f].rate.data();
  for (Index k = 0, length = modes_->Length(); k < length; ++k)
    rate[k] = field.mobility[k] * (field.quadratic[k] + shift);
}

void ExactModel::SetSources(Index f) {
  Transform &transform = modes_->GetTransform();
  Field &field = fields_[f];
  const Index length = modes_->Length();
  const Index rows = declared_.Declared().forcing ? frame_->tableau->r + 1 : 1;
  while (static_cast<Index>(field.sources.size()) < rows) field.sources.emplace_back(length);
  double *start = field.sources[0].data();
  transform.Forward(-frame_->h, Inputs(frame_->y0)[0], f, start);
  for (Index k = 0; k < length; ++k) start[k] *= field.mobility[k] * field.quadratic[k];
  if (rows == 1) return;

  double *forcing = modes_->Spectra<double>(1)[0];
  const double *inverse_mass = Entries(modes_->differential[f].inverse_mass);
  for (Index i = 0; i < rows; ++i) {
    transform.Forward(1, Inputs(declared_.Forcing(i))[0], f, forcing);
    if (inverse_mass) ScaleModes(length, 1, inverse_mass, forcing);
    for (Index k = 0; k < length; ++k) field.sources[i][k] = (i == 0 ? start[k] : 0) + forcing[k];
  }
}

Status ExactModel::Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess, Workload &load) {
  const PhaseScope phase(Phase::kLinearize);
  if (point.needs_local_errors) return Status::kModelUnfit;
  frame_ = &frame;
  state_.gamma = FilterGamma(frame.tableau->r);
  const double steepest = ChooseShifts(point.y);
  for (Index f = 0; f < FieldCount(); ++f) {
    const double damping_shift = accuracy_.IsAdaptive() ? shifts_[f] : 0;
    SetRates(f, damping_shift);
    if (damped_) {
      const ModeTable &quadratic = fields_[f].quadratic;
      ModeTable &stiffness = modes_->differential[f].force;
      stiffness.resize(quadratic.size());
      for (size_t k = 0; k < stiffness.size(); ++k) stiffness[k] = quadratic[k] + damping_shift;
      SetDampingOf(modes_->differential[f]);
    }
    if (damping_shift != shifts_[f]) SetRates(f, shifts_[f]);
    SetSources(f);
  }
  ChoosePrecision(point.y, guess, steepest);
  solve_precision_.unit = mass_.IsIdentity() && single_units_ ? single_units_->step : 0;
  // Nothing is assembled here, so the stencil is taken to be the Laplacian's, or its square's.
  const double axes = load.dimension;
  if (load.entries == 0) load.entries = 1 + 2 * axes * (system_.HasMobility() ? axes + 1 : 1);
  load.rate = largest_rate_;
  return Status::kOk;
}

Modes ExactModel::GradientModes(Index f, Units units) {
  Modes modes{modes_->Length(), frame_->h, modes_->differential[f].rate.data(), fields_[f].mobility.data()};
  modes.factor = -frame_->h * units.gradient;
  modes.normalisation = 1 / (modes_->GetTransform().Scale() * units.step);
  return modes;
}

// The fused kernel transforms the whole gradient, not a residual that vanishes, so its rounding stays.
// Where most of a field is unstable, that rounding would seed modes that the solution lacks.
void ExactModel::ChoosePrecision(Vec y, Vec guess, double steepest) {
  single_units_.reset();
  if (!accuracy_.IsAdaptive() || accuracy_.Scaling() || *std::min_element(shifts_.begin(), shifts_.end()) < 0)
    return;
  const Scratch at_point(system_.Work());
  declared_.GetPotential().Gradient(y, at_point);
  const double step = Norm(guess);
  const double gradient = Norm(at_point) + 2 * steepest * step;
  double gain = 0;
  for (Index f = 0; f < FieldCount(); ++f) gain = std::max(gain, TypicalGain(GradientModes(f, {})));
  const double rounding = kSingleRounding * (step + gain * gradient);
  if (step > 0 && gradient > 0 && kRoundingMargin * rounding <= accuracy_.Allowed(step))
    single_units_ = Units{gradient, step};
}

Matrix ExactModel::ShiftRows(Index first, Index rows) const {
  const Tableau &tableau = *frame_->tableau;
  return Matrix(rows, 1).Beside(-1.0 * tableau.moments.Block(first, 1, rows, tableau.r));
}

template <typename Real>
void ExactModel::SolveLinearPart(const Outputs &values, const double *const *addends, Units units) {
  Transform &transform = plane_transform_ ? *plane_transform_ : modes_->GetTransform();
  const Index r = frame_->tableau->r;
  Real *const *spectra = modes_->Spectra<Real>(r);
  for (Index f = 0; f < FieldCount(); ++f) {
    const Index plane = f * values.Length() / FieldCount();
    std::array<const double *, kMostStages> sources{};
    const Index source_count = std::min(r, static_cast<Index>(fields_[f].sources.size()));
    for (Index i = 0; i < source_count; ++i) sources[i] = fields_[f].sources[i].data();
    for (Index i = 0; i < r; ++i) transform.Forward(1 / units.gradient, values[i] + plane, 0, spectra[i]);
    SolveModes(r, GradientModes(f, units), Entries(modes_->differential[f].damping), sources.data(),
               source_count, spectra);
    for (Index i = 0; i < r; ++i)
      transform.Inverse(spectra[i], -units.step, addends ? addends[i] : nullptr, values[i] + plane, 0);
  }
}

void ExactModel::CorrectInPlanes(Vec d, SolveTolerance need, const Outputs &values,
                                 const double *const *addends) {
  const Index r = frame_->tableau->r;
  {
    const PhaseScope phase(Phase::kResidual);
    const StepFrame frame = FrameFor(*frame_, need);
    declared_.GetPotential().Project(frame, d, frame.tableau->projection.Top(r), ShiftRows(0, r), shifts_,
                                     Potential::Layout::kPlanes, values.Data());
  }
  const PhaseScope phase(Phase::kPrecondition);
  if (single_units_ && need != SolveTolerance::kTight)
    return SolveLinearPart<float>(values, addends, *single_units_);
  SolveLinearPart<double>(values, addends, {});
}

void ExactModel::Correct(Vec d, SolveTolerance need, Vec correction) {
  const Index r = frame_->tableau->r;
  const Inputs iterate(d, r);
  const Outputs out(correction, r);
  if (FieldCount() == 1) {
    CorrectInPlanes(d, need, out, iterate.Data());
  } else {
    std::array<std::optional<Scratch>, kMostStages> room;
    Outputs planes;
    for (Index i = 0; i < r; ++i) planes.Add(room[i].emplace(system_.Work()));
    CorrectInPlanes(d, need, planes, nullptr);
    const Index points = out.Length() / FieldCount();
    for (Index i = 0; i < r; ++i) FromPlanes(FieldCount(), points, planes[i], points, iterate[i], out[i]);
  }
  gain_.Apply(out);
}

template <typename Real>
void ExactModel::FilterGradient(Vec gradient, const FilteredDefect &filtered, Units units) {
  Transform &transform = modes_->GetTransform();
  const Index r = frame_->tableau->r;
  Real *const *spectra = modes_->Spectra<Real>(2);
  for (Index f = 0; f < FieldCount(); ++f) {
    const std::vector<ModeTable> &sources = fields_[f].sources;
    transform.Forward(1 / units.gradient, Inputs(gradient)[0], f, spectra[0]);
    FilterModes(r, GradientModes(f, units), sources.size() > 1 ? sources[r].data() : nullptr, spectra[0],
                spectra[1]);
    transform.Inverse(spectra[0], -units.step, nullptr, Outputs(filtered.smooth)[0], f);
    transform.Inverse(spectra[1], -units.step, nullptr, Outputs(filtered.stiff)[0], f);
  }
}

void ExactModel::Estimate(Vec d, FilteredDefect &filtered) {
  const Tableau &tableau = *frame_->tableau;
  const Index r = tableau.r;
  const Scratch gradient(system_.Work());
  // Under EFFED the damping term has already accounted for the linear part.
  declared_.GetPotential().Project(*frame_, d, tableau.projection.Row(r),
                                   damped_ ? ShiftRows(r, 1) : Matrix(1, r + 1), shifts_,
                                   Potential::Layout::kAsState, Outputs(gradient).Data());
  if (!damped_) {
    EvaluateRow(tableau.moments.Row(r), *frame_, d, filtered.smooth);
    declared_.GetPotential().AddQuadratic(filtered.smooth, gradient);
  }
  if (single_units_) {
    FilterGradient<float>(gradient, filtered, *single_units_);
  } else {
    FilterGradient<double>(gradient, filtered, {});
  }
  gain_.Apply(Outputs(filtered.stiff));
  filtered.understatement = MissingGrowth();
}

// Transforms and mixing in single precision leave a trace in the mean.
void ExactModel::Conserve(Vec d, Vec y1) {
  if (std::none_of(fields_.begin(), fields_.end(), [](const Field &field) { return field.conserves_mean; }))
    return;
  const Index count = FieldCount();
  const Inputs change(d, frame_->tableau->r);
  const std::vector<double> drifts = FieldSums(Comm(d), change[0], change.Length(), count);
  const double points = static_cast<double>(GlobalSize(y1)) / static_cast<double>(count);
  const Outputs entries(y1);
  for (Index f = 0; f < count; ++f) {
    for (Index i = f; fields_[f].conserves_mean && i < entries.Length(); i += count)
      entries[0][i] -= drifts[f] / points;
  }
}

// The fused kernel spares the residual's stencils, which the chooser charges to every model.
Forecast ExactModel::Predict(const Workload &load, double /*h*/) const {
  const double spared = 2 * load.stages * (work::Function(load) - work::kPointwise);
  return {2 * load.stages * work::kTransform - spared, work::kTransformsToBegin * work::kTransform};
}

void ExactModel::View(PetscViewer viewer) const {
  if (!frame_) return;
  std::ostringstream shifts;
  for (Index f = 0; f < FieldCount(); ++f) shifts << (f > 0 ? ", " : "") << shifts_[f];
  FFED_CALL(PetscViewerASCIIPrintf(viewer, "FFT path in use, so no KSP or MFN; last stabilising shift %s\n",
                                   shifts.str().c_str()));
}

}  // namespace ffed
