#include "linear/polynomial/polynomial_model.hpp"

#include "control/error_estimate.hpp"

namespace ffed {
namespace {

// More growth of the Chebyshev vectors than a few unstable modes explain.
constexpr double kMostGrowth = 50;

// In the Frobenius norm. The longer the series, the less an iteration saved repays a closer fit.
double Contraction(const SpectralInterval &interval) {
  return std::min(0.5, 0.05 + std::sqrt(interval.upper) / 100);
}

// The shortest interpolant of f whose error passes the test at the extrema of its remainder.
ChebyshevSeries ShortestSeries(const std::function<Matrix(double)> &f, const SpectralInterval &interval,
                               const std::function<bool(double, const Matrix &)> &accept) {
  const double root = std::sqrt(interval.upper);
  for (auto count = static_cast<Index>(2 + root / 2);; count += 1 + count / 10) {
    ChebyshevSeries series = Interpolate(f, interval, count);
    bool good = true;
    // The error varies slowly far from the lower end, so the points thin out there.
    for (Index j = 0; good && j <= count; j += 1 + j / 8) {
      const double share = (1 - std::cos(kPi * static_cast<double>(j) / static_cast<double>(count))) / 2;
      const double z = std::max(interval.lower + share * (interval.upper - interval.lower), 0.0);
      good = accept(z, Evaluate(series, z));
    }
    if (good || static_cast<double>(count) > 30 + 6 * root) return series;
  }
}

}  // namespace

void PolynomialPreconditioner::Begin(const Tableau &tableau, bool damped) {
  if (std::exchange(serial_, tableau.serial) != tableau.serial) inverses_.clear();
  tableau_ = &tableau;
  damped_ = damped;
}

const ChebyshevSeries &PolynomialPreconditioner::InverseSeries(const SpectralInterval &interval) {
  ChebyshevSeries &series = inverses_[interval.rung];
  if (!series.terms.empty()) return series;
  const Matrix identity = Matrix::Identity(tableau_->r);
  return series =
             ShortestSeries([&](double z) { return Inverse(tableau_->LinearSystem(z, damped_)); }, interval,
                            [&](double z, const Matrix &inverse) {
                              return (identity - inverse * tableau_->LinearSystem(z, damped_)).Norm() <=
                                     Contraction(interval);
                            });
}

const ChebyshevSeries &PolynomialPreconditioner::FilterSeries(const SpectralInterval &interval,
                                                              Index vectors) {
  ChebyshevSeries &series = filters_[{interval.rung, vectors}];
  if (!series.terms.empty()) return series;
  const Index r = tableau_->r;
  const double gamma = std::min(FilterGamma(r), 0.25);
  const auto filters = [&](double z) {
    const double stiff = LegendreDecayMoments(z, r + 1)(r).real();
    return Matrix::Generate(vectors, vectors, [&](Index i, Index j) {
      return i != j ? 0 : i == 0 ? stiff : 1 / (1 + gamma * z);
    });
  };
  // The filter's peak, and the defects that it meets, shift with r.
  const double least = 4e-3 * std::pow(0.3, static_cast<double>(r - 3));
  return series = ShortestSeries(filters, interval, [&](double z, const Matrix &value) {
           const Matrix exact = filters(z);
           return std::abs(value(0, 0) - exact(0, 0)) <= 0.3 * exact(0, 0) + least &&
                  std::abs(value(1, 1) - exact(1, 1)) <= 0.3 * exact(1, 1);
         });
}

// A KSP that the user configured is the preconditioner that they asked for.
StencilMatrix *PolynomialPreconditioner::Stencil() {
  return z_.GetPencil().Solver().IsConfigured() ? nullptr : z_.Stencil(false);
}

bool PolynomialPreconditioner::Sum(const ChebyshevSeries &series, const Inputs &in, const Outputs &out) {
  const Index vectors = series.terms[0].Columns();
  std::array<const double *, 8> sources{};
  std::copy_n(in.Data(), vectors, sources.begin());
  if (Vec diagonal = z_.GetPencil().GetMass().Diagonal()) {
    const Inputs mass(diagonal);
    divided_.resize(vectors * mass.Length());
    for (Index v = 0; v < vectors; ++v) {
      double *quotient = divided_.data() + v * mass.Length();
      std::transform(in[v], in[v] + mass.Length(), mass[0], quotient, std::divides<>());
      sources[v] = quotient;
    }
  }
  const auto count = static_cast<Index>(series.terms.size());
  const double growth = Stencil()->Apply(series, count, z_.Step(), sources.data(), out.Data());
  if (growth > kMostGrowth) z_.RejectPolynomials();
  return growth <= kMostGrowth;
}

bool PolynomialPreconditioner::Apply(Vec residual, Vec correction) {
  StencilMatrix *stencil = Stencil();
  return stencil && Sum(InverseSeries(SpectralInterval::Covering(z_.Step() * stencil->Radius())),
                        Inputs(residual, tableau_->r), Outputs(correction, tableau_->r));
}

bool PolynomialPreconditioner::Filter(Vec defect, Vec roughness, Vec stiff, Vec smooth,
                                      Vec smooth_roughness) {
  StencilMatrix *stencil = Stencil();
  if (!stencil) return false;
  Inputs in(defect);
  Outputs out(stiff);
  in.Add(defect);
  out.Add(smooth);
  if (roughness) {
    in.Add(roughness);
    out.Add(smooth_roughness);
  }
  return Sum(FilterSeries(SpectralInterval::Covering(z_.Step() * stencil->Radius()), roughness ? 3 : 2), in,
             out);
}

}  // namespace ffed
