#include "scheme/space.hpp"

#include "scheme/bessel_ratio.hpp"
#include "scheme/legendre.hpp"

namespace ffed {
namespace {

constexpr Index kSeriesLength = 64;
constexpr double kSamplingNoise = 2e-14;

// Drops the trailing columns that hold nothing above noise. Empty if the series have not decayed.
Basis Trim(const Matrix &series, Index least, double noise) {
  if (!std::isfinite(series.Norm())) return std::nullopt;
  Index length = series.Columns();
  while (length > least && series.Block(0, length - 1, series.Rows(), 1).Norm() <= noise) --length;
  if (length > kSeriesLength - 4) return std::nullopt;
  return series.Block(0, 0, series.Rows(), length);
}

// The Legendre coefficients of exp(z t) are sqrt(2k + 1) times a running product of Bessel ratios.
// Starting the product at degree first removes the lower polynomials with no cancellation.
void SetExponentialTail(Matrix &series, Index first, Index stride, Complex z) {
  const std::vector<Complex> ratios = BesselRatios(kSeriesLength, z);
  Complex product = 1;
  for (Index k = first; k < kSeriesLength; ++k) {
    if ((k - first) % stride == 0)
      series(first, k) = std::sqrt(static_cast<double>(2 * k + 1)) * product.real();
    product *= ratios[k + 1];
  }
  const double norm = series.Row(first).Norm();
  for (Index k = first; k < kSeriesLength; ++k) series(first, k) /= norm;
}

Matrix Polynomials(Index r, Index length) { return Matrix::Identity(r).Block(0, 0, r, length); }

Matrix Remainder(const Matrix &rows, const Matrix &basis) { return rows - rows * basis.Transposed() * basis; }

// The row that lies farthest from the span of basis, less its part in that span.
Matrix FarthestRow(const Matrix &rows, const Matrix &basis) {
  const Matrix remainders = Remainder(Remainder(rows, basis), basis);
  Index best = 0;
  for (Index i = 1; i < rows.Rows(); ++i) {
    if (remainders.Row(i).Norm() > remainders.Row(best).Norm()) best = i;
  }
  return remainders.Row(best);
}

// An orthonormal basis of the directions in which the rows exceed threshold.
Matrix Span(const Matrix &rows, double threshold) {
  Matrix basis(0, rows.Columns());
  while (basis.Rows() < rows.Rows()) {
    const Matrix next = FarthestRow(rows, basis);
    if (next.Norm() <= threshold) break;
    basis = basis.Above(1 / next.Norm() * next);
  }
  return basis;
}

// The series of the functions on a step, each of unit length.
Basis Sample(Index r, const BasisFunctions &functions, double h) {
  const Quadrature &rule = GaussRule(kSeriesLength);
  static const Matrix analysis = LegendreAnalysis(rule, kSeriesLength).Transposed();
  Matrix values(r, kSeriesLength);
  for (Index k = 0; k < kSeriesLength; ++k) functions(h * rule.nodes[k], &values(0, k));
  for (Index i = 0; i < r; ++i) {
    double largest = 0;
    for (Index k = 0; k < kSeriesLength; ++k) largest = std::max(largest, std::abs(values(i, k)));
    for (Index k = 0; largest > 0 && k < kSeriesLength; ++k) values(i, k) /= largest;
  }
  Matrix series = values * analysis;
  for (Index k = 0; k < r * kSeriesLength; ++k) {
    if (std::abs(series.Data()[k]) < kSamplingNoise) series.Data()[k] = 0;
  }
  return Trim(series, r, 0);
}

std::optional<std::string> FindDampingFault(const Matrix &basis, double tolerance) {
  const Index length = basis.Columns();
  if (Remainder(Polynomials(1, length), basis).Norm() > tolerance) {
    return "its span does not hold the constants, so EFFED could raise the energy";
  }
  // With the constants, a span is closed under differentiation just when integration adds one function.
  const Matrix integrals = basis * LegendreIntegration(length).Transposed();
  if (Span(Remainder(integrals, basis.Block(0, 0, basis.Rows(), length + 1)), tolerance).Rows() > 1) {
    return "its span is not closed under differentiation, so EFFED could raise the energy";
  }
  return std::nullopt;
}

}  // namespace

Basis TrigonometricBasis(Index r, double angle) {
  if (!(std::abs(angle) < 2 * kSeriesLength)) return std::nullopt;
  Matrix series = Polynomials(r, kSeriesLength);
  SetExponentialTail(series, r - 2, 2, {0, angle});
  SetExponentialTail(series, r - 1, 2, {0, angle});
  return Trim(series, r, kEpsilon / 4);
}

Basis ExponentialBasis(Index r, double exponent) {
  if (!(std::abs(exponent) < 4 * kSeriesLength)) return std::nullopt;
  Matrix series = Polynomials(r, kSeriesLength);
  SetExponentialTail(series, r - 1, 1, exponent);
  return Trim(series, r, kEpsilon / 4);
}

Basis SampledBasis(Index r, const BasisFunctions &functions, double h) {
  const Basis series = Sample(r, functions, h);
  if (!series) return std::nullopt;
  Matrix basis = Span(*series, 10 * kSamplingNoise);
  while (basis.Rows() < r) basis = basis.Above(NextBasisFunction(basis, r - 1));
  return basis;
}

Matrix NextBasisFunction(const Matrix &basis, Index highest) {
  const Matrix next = FarthestRow(Polynomials(highest + 1, basis.Columns()), basis);
  return 1 / next.Norm() * next;
}

std::optional<std::string> FindBasisFault(Index r, const BasisFunctions &functions, double h, bool damped) {
  constexpr int kOctaves = 100;
  double span = h;
  for (int k = 0; k < kOctaves && !Sample(r, functions, span); ++k) span /= 2;
  if (!Sample(r, functions, span)) return "its functions are not finite and smooth from t = 0 on";

  // Independence shows best on the longest interval on which the functions are still resolved.
  Matrix widest(0, 0);
  double widest_span = span;
  double margin = 0;
  for (int k = 0; k < kOctaves && margin < 1e-4; ++k, span *= 2) {
    const Basis series = Sample(r, functions, span);
    if (!series) break;
    for (double threshold = std::max(1e-10, 10 * margin); Span(*series, threshold).Rows() == r;
         threshold *= 10) {
      margin = threshold;
      widest = Span(*series, threshold);
      widest_span = span;
    }
  }
  if (margin == 0) return "its functions are linearly dependent";

  const Basis limit = SampledBasis(r, functions, 0x1p-50 * widest_span);
  if (!limit || Remainder(Polynomials(r, limit->Columns()), *limit).Norm() > 1e-3) {
    return "its Wronskian vanishes at t = 0, so the method would not have order 2r";
  }
  return damped ? FindDampingFault(widest, std::max(1e-9, 100 * kSamplingNoise / margin)) : std::nullopt;
}

}  // namespace ffed
