#include "scheme/splitting.hpp"

namespace ffed {
namespace {

constexpr Index kMostTriangularStages = 3;

// A unit vector u with u' X u = gamma, between the two nearest eigenvectors of the symmetric part.
// Of the two such vectors, the one that X stretches more gives the faster iteration.
Matrix PivotDirection(const Matrix &x, double gamma) {
  const auto [values, vectors] = SymmetricEigensystem(0.5 * (x + x.Transposed()));
  Index above = 1;
  while (above + 1 < x.Rows() && values(above) < gamma) ++above;
  const double share = (gamma - values(above - 1)) / (values(above) - values(above - 1));
  const Matrix high = std::sqrt(share) * vectors.Block(0, above, x.Rows(), 1);
  const Matrix low = std::sqrt(1 - share) * vectors.Block(0, above - 1, x.Rows(), 1);
  const auto stretch = [&](const Matrix &u) { return (x * u).Norm() * (x.Transposed() * u).Norm(); };
  return stretch(high + low) > stretch(high - low) ? high + low : high - low;
}

// The Householder reflection that takes the first axis to plus or minus u.
Matrix ReflectionTo(Matrix u) {
  u(0) += std::copysign(1.0, u(0));
  return Matrix::Identity(u.Rows()) - 2 / std::pow(u.Norm(), 2) * (u * u.Transposed());
}

Matrix SchurComplement(const Matrix &x) {
  const Index rest = x.Rows() - 1;
  return x.Block(1, 1, rest, rest) - 1 / x(0, 0) * (x.Block(1, 0, rest, 1) * x.Block(0, 1, 1, rest));
}

Splitting Triangular(const Matrix &x, double gamma) {
  const Index r = x.Rows();
  Splitting splitting{gamma, true, Matrix::Identity(r), Matrix(r, r), {}};
  Matrix rest = x;
  for (Index k = 0; k + 1 < r; ++k) {
    const Matrix reflection = ReflectionTo(PivotDirection(rest, gamma));
    splitting.rotation =
        splitting.rotation.Block(0, 0, r, k).Beside(splitting.rotation.Block(0, k, r, r - k) * reflection);
    rest = SchurComplement(reflection * rest * reflection);
  }
  rest = splitting.rotation.Transposed() * x * splitting.rotation;
  for (Index k = 0; k < r; ++k, rest = SchurComplement(rest)) {
    for (Index i = k; i < r; ++i) splitting.lower(i, k) = rest(i - k, 0);
  }
  return splitting;
}

}  // namespace

Splitting MakeSplitting(const Tableau &tableau, bool damped) {
  const Matrix x = tableau.StiffLimit(damped);
  const ComplexMatrix eigenvalues = GeneralEigensystem(ComplexMatrix(x)).values;
  double determinant = 1;
  double smallest = kInfinity;
  for (Index i = 0; i < tableau.r; ++i) {
    determinant *= std::abs(eigenvalues(i));
    smallest = std::min(smallest, std::abs(eigenvalues(i)));
  }
  if (tableau.polynomial && tableau.r <= kMostTriangularStages) {
    return Triangular(x, std::pow(determinant, 1 / static_cast<double>(tableau.r)));
  }
  // At resonant frequencies a fitted X is singular; any fair approximation of it will do.
  constexpr double kLeastGamma = 1e-3;
  const Matrix regular = smallest < kLeastGamma ? x + 2 * kLeastGamma * Matrix::Identity(tableau.r) : x;
  const double gamma = std::max(smallest, kLeastGamma);
  return {gamma, false, {}, {}, gamma * Inverse(regular)};
}

}  // namespace ffed
