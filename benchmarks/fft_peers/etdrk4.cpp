#include "fft_peers/etdrk4.hpp"

#include <array>
#include <cmath>
#include <utility>

namespace benchmark {
namespace {

// exp(z) and phi_1(z) to phi_3(z). Near zero the upward recurrence cancels, so a series starts the downward.
std::array<double, 4> PhiFunctions(double z) {
  constexpr double kSeriesRadius = 0.25;
  constexpr int kLastFactor = 14;
  std::array<double, 4> phi{};
  if (std::abs(z) < kSeriesRadius) {
    double sum = 1;
    for (int k = kLastFactor; k > 3; --k) sum = 1 + sum * (z / k);
    phi[3] = sum / 6;
    phi[2] = 0.5 + z * phi[3];
    phi[1] = 1 + z * phi[2];
    phi[0] = 1 + z * phi[1];
  } else {
    // Flushing what would be subnormal keeps the stage loops at full speed.
    constexpr double kNegligibleExponent = -100;
    phi[0] = z < kNegligibleExponent ? 0 : std::exp(z);
    phi[1] = (phi[0] - 1) / z;
    phi[2] = (phi[1] - 1) / z;
    phi[3] = (phi[2] - 0.5) / z;
  }
  return phi;
}

class Stepper {
 public:
  Stepper(FourierModel *model, const Complex *v) : model_(model) {
    for (Spectrum *spectrum : {&state_, &next_, &first_, &second_, &third_, &fourth_, &next_first_}) {
      *spectrum = model->NewSpectrum();
    }
    for (auto &table : tables_) table.resize(model->Decay().size());
    std::copy_n(v, model->ModeCount(), state_.get());
    std::copy_n(v, model->ModeCount(), first_.get());
    model->TransformNonlinearity(first_.get());
  }

  void Attempt(double step);
  // The root mean square of the attempt's error on the grid.
  [[nodiscard]] double ErrorEstimate();
  void Accept() {
    std::swap(state_, next_);
    std::swap(first_, next_first_);
  }
  [[nodiscard]] const Complex *State() const { return state_.get(); }

 private:
  // The phi tables include the step and the model's forcing scale.
  enum Table { kHalfExp, kHalfPhi1, kHalfPhi2, kPhi1, kPhi2, kPhi3, kTableCount };

  void Tabulate(double step);

  FourierModel *model_;
  double tabulated_step_ = 0;
  std::array<std::vector<double>, kTableCount> tables_;
  Spectrum state_, next_;
  // Each holds a stage, and then that stage's transformed nonlinearity.
  Spectrum first_, second_, third_, fourth_, next_first_;
};

void Stepper::Tabulate(double step) {
  const std::size_t width = model_->Wavenumbers();
  for (std::size_t row = 0; row < model_->FieldCount() * width; ++row) {
    const std::size_t j = row % width;
    for (std::size_t i = 0; i <= j; ++i) {
      const double z = -step * model_->Decay()[row * width + i];
      const double scale = step * model_->ForcingScale()[row * width + i];
      const auto half = PhiFunctions(z / 2);
      const auto full = PhiFunctions(z);
      const std::array<double, kTableCount> values{half[0],         scale * half[1], scale * half[2],
                                                   scale * full[1], scale * full[2], scale * full[3]};
      for (std::size_t t = 0; t < kTableCount; ++t) {
        tables_[t][row * width + i] = tables_[t][(row - j + i) * width + j] = values[t];
      }
    }
  }
  tabulated_step_ = step;
}

void Stepper::Attempt(double step) {
  if (step != tabulated_step_) Tabulate(step);
  const double *half_exp = tables_[kHalfExp].data();
  const double *half_phi1 = tables_[kHalfPhi1].data();
  const double *half_phi2 = tables_[kHalfPhi2].data();
  const double *phi1 = tables_[kPhi1].data();
  const double *phi2 = tables_[kPhi2].data();
  const double *phi3 = tables_[kPhi3].data();
  const Complex *v = state_.get();
  const Complex *n1 = first_.get();
  Complex *n2 = second_.get();
  Complex *n3 = third_.get();
  Complex *n4 = fourth_.get();
  Complex *next = next_.get();
  Complex *next_n1 = next_first_.get();

  model_->ForEachMode(
      [=](std::size_t k, std::size_t e) { n2[k] = half_exp[e] * v[k] + 0.5 * half_phi1[e] * n1[k]; });
  model_->TransformNonlinearity(n2);
  model_->ForEachMode([=](std::size_t k, std::size_t e) {
    n3[k] = half_exp[e] * v[k] + (0.5 * half_phi1[e] - half_phi2[e]) * n1[k] + half_phi2[e] * n2[k];
  });
  model_->TransformNonlinearity(n3);
  model_->ForEachMode([=](std::size_t k, std::size_t e) {
    n4[k] = half_exp[e] * half_exp[e] * v[k] + (phi1[e] - 2 * phi2[e]) * n1[k] + 2 * phi2[e] * n3[k];
  });
  model_->TransformNonlinearity(n4);
  model_->ForEachMode([=](std::size_t k, std::size_t e) {
    const Complex sum = half_exp[e] * half_exp[e] * v[k] + (phi1[e] - 3 * phi2[e] + 4 * phi3[e]) * n1[k] +
                        (2 * phi2[e] - 4 * phi3[e]) * (n2[k] + n3[k]) + (4 * phi3[e] - phi2[e]) * n4[k];
    next[k] = sum;
    next_n1[k] = sum;
  });
  model_->TransformNonlinearity(next_n1);
}

double Stepper::ErrorEstimate() {
  const double *phi2 = tables_[kPhi2].data();
  const double *phi3 = tables_[kPhi3].data();
  const Complex *n4 = fourth_.get();
  const Complex *next_n1 = next_first_.get();
  Complex *error = third_.get();
  model_->ForEachMode(
      [=](std::size_t k, std::size_t e) { error[k] = (4 * phi3[e] - phi2[e]) * (next_n1[k] - n4[k]); });

  const auto *parts = reinterpret_cast<const double *>(error);
  const std::size_t count = 2 * model_->ModeCount();
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t k = 0; k < count; ++k) sum += parts[k] * parts[k];
  return std::sqrt(sum / static_cast<double>(model_->ModeCount()));
}

// A change of step below this fraction is not worth new tables.
constexpr double kDeadBand = 0.1;

// The factor on the step, for an error relative to the tolerance.
double StepFactor(double relative_error) {
  constexpr double kSafety = 0.85;
  constexpr double kSmallest = 0.2;
  constexpr double kLargest = 4;
  if (!std::isfinite(relative_error)) return kSmallest;
  const double factor = std::clamp(kSafety / std::sqrt(std::sqrt(relative_error)), kSmallest, kLargest);
  return std::abs(factor - 1) < kDeadBand ? 1 : factor;
}

// Steps that grow as a power of time, up to last_step. Errors made early are amplified most.
struct Grading {
  double last_step;
  double end;
  double power;

  [[nodiscard]] double First() const { return end * std::pow(last_step / end, 1 / (1 - power)); }
  [[nodiscard]] double Next(double t, double step) const {
    const double wanted = last_step * std::pow(t / end, power);
    return wanted > (1 + kDeadBand / 2) * step ? wanted : step;
  }
};

}  // namespace

PetscErrorCode SolveWithEtdrk4(TS settings, FourierModel *model, Complex *v, Report *report) {
  // Stretching the last step by this much spares a sliver of rounding.
  constexpr double kStretch = 1 + 1e-6;
  TSAdapt adapt = nullptr;
  PetscBool fixed_steps = PETSC_FALSE;
  PetscReal end = 0;
  PetscReal step = 0;
  PetscReal tolerance = 0;
  PetscReal power = 0;

  PetscFunctionBeginUser;
  PetscCall(TSGetMaxTime(settings, &end));
  PetscCall(TSGetTimeStep(settings, &step));
  PetscCall(TSGetTolerances(settings, &tolerance, nullptr, nullptr, nullptr));
  PetscCall(TSGetAdapt(settings, &adapt));
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(adapt), TSADAPTNONE, &fixed_steps));

  PetscOptionsBegin(PETSC_COMM_SELF, nullptr, "ETDRK4", nullptr);
  PetscCall(PetscOptionsReal("-grading", "Without adaptivity, steps grow to the TS's as this power of time",
                             nullptr, power, &power, nullptr));
  PetscOptionsEnd();
  PetscCheck(power >= 0 && power < 1, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "-grading %g must be in [0, 1)", power);
  const Grading grading{step, end, power};
  if (fixed_steps) step = grading.First();

  Stepper stepper(model, v);
  for (double t = 0; t < end;) {
    const bool last = t + kStretch * step >= end;
    if (last) step = end - t;
    PetscCheck(t + step > t, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "The step fell to %g at time %g", step,
               t);
    stepper.Attempt(step);
    const double relative_error = fixed_steps ? 0 : stepper.ErrorEstimate() / tolerance;
    if (relative_error <= 1) {
      stepper.Accept();
      t = last ? end : t + step;
      ++report->steps;
    } else {
      ++report->rejected_steps;
    }
    step = fixed_steps ? grading.Next(t, step) : step * StepFactor(relative_error);
  }
  std::copy_n(stepper.State(), model->ModeCount(), v);
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
