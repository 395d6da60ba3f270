#include "linear/transform/exact_model.hpp"

#include "control/error_estimate.hpp"
#include "linear/transform/mode_kernels.hpp"
#include "support/log.hpp"

namespace ffed {

std::unique_ptr<SpectralEquations> SpectralEquations::Create(GradientSystem &system, const Settings &settings,
                                                             const Accuracy &accuracy, Vec model) {
  const Declaration &declared = system.Declared();
  if (declared.mass.Varies() || declared.mobility.Varies()) return nullptr;

  std::optional<Diagonalization> found = Diagonalize(
      DmOf(system.Ts()), model, {declared.quadratic, declared.mobility.matrix, declared.mass.matrix});
  if (!found) return nullptr;
  const Buffer<double> &mass = found->eigenvalues[2];
  if (!OnAllRanks(Comm(model), std::find(mass.begin(), mass.end(), 0.0) == mass.end())) return nullptr;
  return std::make_unique<SpectralEquations>(system, settings, accuracy, model, std::move(*found));
}

SpectralEquations::SpectralEquations(GradientSystem &system, const Settings &settings,
                                     const Accuracy &accuracy, Vec model, Diagonalization diagonalization)
    : system_(system),
      settings_(settings),
      accuracy_(accuracy),
      damped_(settings.method == TS_FFED_METHOD_EFFED),
      transform_(std::move(diagonalization.transform)),
      modes_(transform_->Length()),
      quadratic_(std::move(diagonalization.eigenvalues[0])),
      mobility_(std::move(diagonalization.eigenvalues[1])),
      mass_(std::move(diagonalization.eigenvalues[2])),
      damping_(modes_),
      start_(transform_->MakeSpectrum()),
      spectra_(std::max<Index>(settings.stages, 2), start_),
      forcing_(system.Declared().forcing ? settings.stages : 0, start_),
      work_(model) {
  quadratic_.resize(modes_, 0);
  mobility_.resize(modes_, 1);
  for (size_t k = 0; k < mass_.size(); ++k) mobility_[k] /= mass_[k];
  if (!forcing_.empty()) return;
  // The mean is conserved if the mobility vanishes on every mode of a constant field.
  FFED_CALL(VecSet(work_[0], 1));
  transform_->Forward(Inputs(work_[0])[0], start_.data());
  bool vanishes = true;
  for (Index k = 0; k < modes_; ++k)
    vanishes = vanishes && (mobility_[k] == 0 || std::abs(start_[k]) < 1e-9 * transform_->Scale());
  conserves_mean_ = OnAllRanks(Comm(model), vanishes);
}

// The middle of the range of V'' gives the best bound on the contraction. Most of a field lies in the
// wells, where V'' is largest, so a shift above the middle does better in practice.
double SpectralEquations::ChooseShift() {
  system_.GetPotential().Curvature(frame_->y0, work_[0]);
  const Inputs curvature(work_[0]);
  const double *values = curvature[0];
  double highest = -kInfinity;
  double lowest = kInfinity;
#pragma omp simd reduction(max : highest) reduction(min : lowest)
  for (Index i = 0; i < curvature.Length(); ++i) {
    highest = std::max(highest, values[i]);
    lowest = std::min(lowest, values[i]);
  }
  std::array range{highest, -lowest};
  MaxOverRanks(Comm(frame_->y0), range.data(), 2);
  steepest_ = std::max(range[0], range[1]);
  if (settings_.shift >= 0) return settings_.shift;
  const double shift = 0.7 * range[0] - 0.3 * range[1];
  return std::isfinite(shift) ? std::max(shift, 0.0) : 0;
}

void SpectralEquations::ForwardOverMass(Vec v, Buffer<double> &spectrum) {
  transform_->Forward(Inputs(v)[0], spectrum.data());
  for (size_t k = 0; k < mass_.size(); ++k) spectrum[k] /= mass_[k];
}

Status SpectralEquations::Begin(const StepFrame &frame, Vec guess) {
  const PhaseScope phase(Phase::kLinearize);
  frame_ = &frame;
  shift_ = ChooseShift();
  system_.BeginStep(frame);
  for (size_t i = 0; i < forcing_.size(); ++i)
    ForwardOverMass(system_.Forcing(static_cast<Index>(i)), forcing_[i]);
  transform_->Forward(Inputs(frame.y0)[0], start_.data());
  for (Index k = 0; k < modes_; ++k) start_[k] *= quadratic_[k];
  const Modes modes{modes_, frame.h,           accuracy_.IsAdaptive() ? shift_ : 0,
                    1,      quadratic_.data(), mobility_.data()};
  if (damped_) SetDamping(frame.tableau->r, modes, frame.tableau->DampingWeight(), damping_.data());
  ChoosePrecision(guess);
  return Status::kOk;
}

// Rows that take (y0, d) to coefficients of -shift (p - y0).
Matrix SpectralEquations::ShiftRows(Index first, Index rows, double shift) const {
  const Tableau &tableau = *frame_->tableau;
  return Matrix(rows, 1).Beside(-shift * tableau.moments.Block(first, 1, rows, tableau.r));
}

// Single precision serves when its rounding is well below what the step allows.
void SpectralEquations::ChoosePrecision(Vec guess) {
  gradient_unit_ = 0;
  if (!transform_->Single() || !accuracy_.IsAdaptive() || accuracy_.Scaling()) return;
  constexpr double kSingleRounding = 3e-7;
  system_.GetPotential().Gradient(frame_->y0, work_[0]);
  const double step = Norm(guess);
  const double gradient = Norm(work_[0]) + 2 * steepest_ * step;
  std::array sums{SquaredGains({modes_, frame_->h, shift_, 1, quadratic_.data(), mobility_.data()}),
                  static_cast<double>(modes_)};
  SumOverRanks(Comm(guess), sums.data(), 2);
  if (step > 0 &&
      kSingleRounding * (step + std::sqrt(sums[0] / sums[1]) * gradient) <= accuracy_.Allowed(step) / 4) {
    gradient_unit_ = gradient;
    step_unit_ = step;
  }
}

template <typename Real>
void SpectralEquations::SolveLinearPart(const double *const *d, double *const *values,
                                        std::vector<Buffer<Real>> &buffers) {
  constexpr bool kSingle = std::is_same_v<Real, float>;
  const Index r = frame_->tableau->r;
  std::array<Real *, kMostStages> spectra{};
  std::array<const double *, kMostStages> forcing{};
  for (Index i = 0; i < r; ++i) {
    spectra[i] = buffers[i].data();
    if (!forcing_.empty()) forcing[i] = forcing_[i].data();
    if constexpr (kSingle) {
      transform_->Single()->Forward(1 / gradient_unit_, values[i], spectra[i]);
    } else {
      transform_->Forward(values[i], spectra[i]);
    }
  }
  const double normalisation = 1 / (transform_->Scale() * (kSingle ? step_unit_ : 1));
  const Modes modes{modes_,
                    frame_->h,
                    shift_,
                    normalisation,
                    quadratic_.data(),
                    mobility_.data(),
                    kSingle ? gradient_unit_ : 1};
  SolveModes(r, modes, damping_.data(), start_.data(), forcing_.empty() ? nullptr : forcing.data(),
             spectra.data());
  const Index length = LocalSize(frame_->y0);
  for (Index i = 0; i < r; ++i) {
    if constexpr (kSingle) {
      transform_->Single()->Subtract(d[i], step_unit_, spectra[i], values[i]);
    } else {
      transform_->Inverse(spectra[i], values[i]);
      std::transform(d[i], d[i] + length, values[i], values[i], std::minus<>());
    }
  }
}

Status SpectralEquations::Correction(Vec d, Vec correction) {
  const Index r = frame_->tableau->r;
  const Outputs out(correction, r);
  {
    const PhaseScope phase(Phase::kResidual);
    system_.GetPotential().Project(*frame_, d, frame_->tableau->projection.Top(r), ShiftRows(0, r, shift_),
                                   out.Data());
  }
  const PhaseScope phase(Phase::kPrecondition);
  if (gradient_unit_ > 0 && !smooth_) {
    single_spectra_.resize(r, Buffer<float>(single_spectra_.empty() ? start_.size() : 0));
    SolveLinearPart(Inputs(d, r).Data(), out.Data(), single_spectra_);
  } else {
    SolveLinearPart(Inputs(d, r).Data(), out.Data(), spectra_);
  }
  return Status::kOk;
}

Status SpectralEquations::Estimate(Vec d, Vec error) {
  const Tableau &tableau = *frame_->tableau;
  const Index r = tableau.r;
  Buffer<double> &defect = spectra_[0];
  Buffer<double> &other = spectra_[1];
  if (damped_) {
    system_.GetPotential().Project(*frame_, d, tableau.projection.Row(r), ShiftRows(r, 1, shift_),
                                   Outputs(work_[0]).Data());
    transform_->Forward(Inputs(work_[0])[0], defect.data());
    for (Index k = 0; k < modes_; ++k) defect[k] *= frame_->h * mobility_[k];
    if (!forcing_.empty()) ForwardOverMass(system_.Forcing(r), other);
    for (Index k = 0; !forcing_.empty() && k < modes_; ++k) defect[k] -= other[k];
  } else {
    system_.Defect(*frame_, d, work_[0]);
    ForwardOverMass(work_[0], defect);
  }
  const Modes modes{modes_, frame_->h, shift_, 1 / transform_->Scale(), quadratic_.data(), mobility_.data()};
  FilterModes(r, modes, defect.data(), other.data());
  transform_->Inverse(defect.data(), Outputs(work_[0])[0]);
  transform_->Inverse(other.data(), Outputs(error)[0]);
  Vec roughness = !forcing_.empty() && system_.Roughness(*frame_, d, work_[1]) ? work_[1] : nullptr;
  if (roughness) {
    ForwardOverMass(roughness, other);
    FilterModes(r, modes, other.data(), nullptr);
    transform_->Inverse(other.data(), Outputs(roughness)[0]);
  }
  CombineErrors(d, r, work_[0], roughness, error);
  return Status::kOk;
}

Status SpectralEquations::Finish(Vec d, Vec correction, Vec y1) {
  FFED_CALL(VecAXPY(d, -1, correction));
  EvaluateRow(frame_->tableau->end, *frame_, d, y1);
  if (!conserves_mean_) return Status::kOk;
  // Transforms and mixing in single precision leave a trace in the mean.
  const Inputs change(d, frame_->tableau->r);
  double drift = Sum(change[0], change.Length());
  SumOverRanks(Comm(d), &drift, 1);
  FFED_CALL(VecShift(y1, -drift / static_cast<double>(GlobalSize(y1))));
  return Status::kOk;
}

double SpectralEquations::Dissipation(Vec d) {
  if (!damped_) return system_.Dissipation(*frame_, d, nullptr);
  const Index r = frame_->tableau->r;
  const Modes modes{modes_, frame_->h,         accuracy_.IsAdaptive() ? shift_ : 0,
                    1,      quadratic_.data(), mobility_.data()};
  const double weight = frame_->tableau->DampingWeight() / transform_->Scale();
  double *force = spectra_[0].data();
  transform_->Forward(Inputs(d, r)[r - 1], force);
  std::array<double, kTile> z{};
  std::array<double, kTile> s{};
  for (Index first = 0; first < modes_; first += kTile) {
    const Index size = DampingTile(r, modes, first, z.data(), s.data());
    for (Index i = 0; i < size; ++i)
      force[first + i] *= weight * (quadratic_[first + i] + modes.shift) * s[i];
  }
  transform_->Inverse(force, Outputs(work_[0])[0]);
  return system_.Dissipation(*frame_, d, work_[0]);
}

void SpectralEquations::View(PetscViewer viewer) const {
  FFED_CALL(PetscViewerASCIIPrintf(viewer, "FFT path in use, so no KSP or MFN; last stabilising shift %g\n",
                                   shift_));
}

}  // namespace ffed
