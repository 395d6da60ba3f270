#include "linear/krylov/dense_function.hpp"

namespace ffed {
namespace {

using Function = std::function<Complex(Complex)>;

constexpr double kWellConditioned = 300;
constexpr Index kCirclePoints = 16;

template <typename T, typename Factor>
Dense<T> ScaleRows(const Factor &f, const Dense<T> &values, Dense<T> rows) {
  for (Index i = 0; i < rows.Rows(); ++i) {
    const T factor = f(values(i));
    for (Index j = 0; j < rows.Columns(); ++j) rows(i, j) *= factor;
  }
  return rows;
}

// growth is the factor by which the eigenvectors magnify rounding.
ComplexMatrix ByEigenvectors(const ComplexMatrix &h, const Function &f, const ComplexMatrix &b,
                             double &growth) {
  const auto [values, vectors] = GeneralEigensystem(h);
  const ComplexMatrix coordinates = Solve(vectors, b);
  growth = coordinates.Norm() / b.Norm();
  return vectors * ScaleRows(f, values, coordinates);
}

DenseResult ByAveraging(const Matrix &h, const Function &f, const Matrix &b, double radius) {
  const Index size = h.Rows();
  const ComplexMatrix perturbation = ComplexMatrix::Generate(size, size, [&](Index i, Index j) {
    return std::sin(1.7 * static_cast<double>((i + 1) * (i + 3 * j + 2))) /
           std::sqrt(static_cast<double>(size));
  });
  // H is real, so the lower half of the circle mirrors the upper. Every other point makes a coarser
  // rule, whose error is the square root of the finer one's.
  Matrix fine(b.Rows(), b.Columns());
  Matrix coarse = fine;
  double worst_growth = 0;
  for (Index k = 0; k <= kCirclePoints / 2; ++k) {
    const Complex w = std::polar(radius, 2 * kPi * static_cast<double>(k) / kCirclePoints);
    double growth = 0;
    const double weight = (k % (kCirclePoints / 2) == 0 ? 1.0 : 2.0) / kCirclePoints;
    const Matrix term =
        weight * RealPart(ByEigenvectors(ComplexMatrix(h) + w * perturbation, f, ComplexMatrix(b), growth));
    fine = fine + term;
    if (k % 2 == 0) coarse = coarse + 2.0 * term;
    worst_growth = std::max(worst_growth, growth);
  }
  const double difference = (fine - coarse).Norm() / b.Norm();
  return {fine, b.Norm() * (difference * std::min(1.0, 1e3 * difference) + kEpsilon * worst_growth)};
}

}  // namespace

DenseResult ApplyDenseFunction(const Matrix &h, const Function &f, const Matrix &b, double radius) {
  if ((h - h.Transposed()).Norm() <= 16 * kEpsilon * h.Norm()) {
    const auto [values, vectors] = SymmetricEigensystem(h);
    return {vectors * ScaleRows([&](double x) { return f(x).real(); }, values, vectors.Transposed() * b), 0};
  }
  double growth = 0;
  DenseResult direct{RealPart(ByEigenvectors(ComplexMatrix(h), f, ComplexMatrix(b), growth)), 0};
  if (growth <= kWellConditioned) return direct;
  direct.error = kEpsilon * growth * b.Norm();
  DenseResult averaged = ByAveraging(h, f, b, radius);
  return direct.error < averaged.error ? direct : averaged;
}

}  // namespace ffed
