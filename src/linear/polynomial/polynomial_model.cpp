#include "linear/polynomial/polynomial_model.hpp"

#include "scheme/filter.hpp"

namespace ffed {
namespace {

// Beyond this the rounding of single precision reaches the soft modes.
constexpr double kMostPolynomialStiffness = 2e5;
// More growth of the Chebyshev vectors than a few unstable modes explain.
constexpr double kMostGrowth = 50;
// The relative error of a filter, which an estimate of the error can well bear.
constexpr double kFilterError = 0.3;
// A larger gamma would put the smooth filter's pole too near the interval.
constexpr double kLargestFilterGamma = 0.25;

// In the Frobenius norm. The longer the series, the less an iteration saved repays a closer fit.
double Contraction(const SpectralInterval &interval) {
  constexpr double kClosest = 0.05;
  constexpr double kLoosest = 0.5;
  constexpr double kPerTerm = 0.01;
  return std::min(kLoosest, kClosest + kPerTerm * std::sqrt(interval.upper));
}

// The stiff filter need not be resolved below this. Its peak and the defects both shrink with r.
double NegligibleFilter(Index r) {
  constexpr double kAtThreeStages = 4e-3;
  constexpr double kPerStage = 0.3;
  return kAtThreeStages * std::pow(kPerStage, static_cast<double>(r - 3));
}

// The shortest interpolant of f whose error passes the test at the extrema of its remainder.
ChebyshevSeries ShortestSeries(const std::function<Matrix(double)> &f, const SpectralInterval &interval,
                               const std::function<bool(double, const Matrix &)> &accept) {
  const double root = std::sqrt(interval.upper);
  const double longest = 30 + 6 * root;  // resolves any of our functions to several digits
  for (auto count = static_cast<Index>(2 + root / 2);; count += 1 + count / 10) {
    ChebyshevSeries series = Interpolate(f, interval, count);
    bool good = true;
    // The error varies slowly far from the lower end, so the points thin out there.
    for (Index j = 0; good && j <= count; j += 1 + j / 8) {
      const double share = (1 - std::cos(kPi * static_cast<double>(j) / static_cast<double>(count))) / 2;
      const double z = std::max(interval.lower + share * (interval.upper - interval.lower), 0.0);
      good = accept(z, Evaluate(series, z));
    }
    if (good || static_cast<double>(count) > longest) return series;
  }
}

}  // namespace

Status PolynomialModel::Begin(const StepFrame &frame, const LinearizationPoint &point, Vec /*guess*/,
                              Workload &load) {
  if (serial_ != frame.tableau->serial) inverses_.clear();
  if (stages_ != frame.tableau->r) filters_.clear();
  stages_ = frame.tableau->r;
  serial_ = frame.tableau->serial;
  tableau_ = frame.tableau;
  state_.gamma = std::min(FilterGamma(stages_), kLargestFilterGamma);
  const Status status = Linearize(frame, point, PolynomialUse::kOnly, load);
  if (status != Status::kOk) return status;
  if (!z_.Stencil()) return Status::kModelUnfit;
  return z_.Stiffness() <= kMostPolynomialStiffness ? Status::kOk : Status::kTooLongForModel;
}

const ChebyshevSeries &PolynomialModel::InverseSeries(const SpectralInterval &interval) {
  ChebyshevSeries &series = inverses_[interval.level];
  if (!series.terms.empty()) return series;
  const Matrix identity = Matrix::Identity(tableau_->r);
  const auto system = [&](double z) { return tableau_->LinearSystem(z, jacobian_.IsDamped()); };
  series = ShortestSeries([&](double z) { return Inverse(system(z)); }, interval,
                          [&](double z, const Matrix &inverse) {
                            return (identity - inverse * system(z)).Norm() <= Contraction(interval);
                          });
  return series;
}

// The first vector takes the smooth filter, and any second the stiff, as the propagator's own coefficient.
const ChebyshevSeries &PolynomialModel::FilterSeries(const SpectralInterval &interval, Index vectors) {
  ChebyshevSeries &series = filters_[{interval.level, vectors}];
  if (!series.terms.empty()) return series;
  const Index r = tableau_->r;
  const auto filters = [&](double z) {
    const double stiff = LegendreDecayMoments(z, r + 1)(r).real();
    return Matrix::Generate(vectors, vectors, [&](Index i, Index j) {
      return i != j ? 0 : i == 1 ? stiff : 1 / (1 + state_.gamma * z);
    });
  };
  series = ShortestSeries(filters, interval, [&](double z, const Matrix &value) {
    const Matrix exact = filters(z);
    return std::abs(value(0, 0) - exact(0, 0)) <= kFilterError * exact(0, 0) &&
           (vectors == 1 ||
            std::abs(value(1, 1) - exact(1, 1)) <= kFilterError * exact(1, 1) + NegligibleFilter(r));
  });
  return series;
}

Status PolynomialModel::Sum(const ChebyshevSeries &series, const Inputs &in, const Outputs &out) {
  const Index vectors = series.terms[0].Columns();
  std::vector<const double *> sources(in.Data(), in.Data() + vectors);
  if (Vec diagonal = z_.GetMass().Diagonal()) {
    const Inputs mass(diagonal);
    divided_.resize(vectors * mass.Length());
    for (Index v = 0; v < vectors; ++v) {
      double *quotient = divided_.data() + v * mass.Length();
      std::transform(in[v], in[v] + mass.Length(), mass[0], quotient, std::divides<>());
      sources[v] = quotient;
    }
  }
  const auto count = static_cast<Index>(series.terms.size());
  const double growth = z_.Stencil()->Apply(series, count, z_.Step(), sources.data(), out.Data());
  if (std::isnan(growth)) return Status::kOutsideDomain;
  return growth <= kMostGrowth ? Status::kOk : Status::kTooLongForModel;
}

// A series fails where unstable modes make it grow. Any other MFN fails as it would under any model.
Status PolynomialModel::Damp(Vec d, SolveTolerance need, Vec &force) {
  const Status status = jacobian_.Damp(d, need, force);
  return status == Status::kInnerFailure && jacobian_.ChoosesMfn() ? Status::kTooLongForModel : status;
}

Status PolynomialModel::Invert(Vec residual, SolveTolerance /*need*/, Vec correction) {
  ++inversions_;
  return Sum(InverseSeries(Interval()), Inputs(residual, tableau_->r), Outputs(correction, tableau_->r));
}

Status PolynomialModel::Filter(Vec defect, Vec moment, FilteredDefect &filtered) {
  RemoveLinearPart(defect, moment);
  return Sum(FilterSeries(Interval(), 2), Inputs(defect).Add(defect),
             Outputs(filtered.smooth).Add(filtered.stiff));
}

Status PolynomialModel::Smooth(Vec b, Vec x) {
  return Sum(FilterSeries(Interval(), 1), Inputs(b), Outputs(x));
}

Forecast PolynomialModel::Predict(const Workload &load, double h) const {
  const double per_iteration = load.stages * work::ChebyshevSweep(load, h) + work::ChebyshevDamping(load, h);
  return {per_iteration, work::Jacobian(load) + per_iteration, kMostPolynomialStiffness / load.rate};
}

void PolynomialModel::View(PetscViewer viewer) const {
  if (inversions_ == 0) return;
  FFED_CALL(PetscViewerASCIIPrintf(
      viewer, "Chebyshev preconditioner: applied %ld times, in place of the KSP\n", inversions_));
}

}  // namespace ffed
