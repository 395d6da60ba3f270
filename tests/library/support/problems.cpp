#include "problems.hpp"

#include <sstream>

namespace ffed::test {
namespace {

Matrix RungeKutta(const Rhs &f, Matrix y, double start, double end, int steps) {
  const double h = (end - start) / steps;
  for (int n = 0; n < steps; ++n) {
    const double t = start + n * h;
    const Matrix k1 = f(t, y);
    const Matrix k2 = f(t + h / 2, y + h / 2 * k1);
    const Matrix k3 = f(t + h / 2, y + h / 2 * k2);
    const Matrix k4 = f(t + h, y + h * k3);
    y = y + h / 6 * (k1 + 2.0 * (k2 + k3) + k4);
  }
  return y;
}

Matrix FunctionOf(const Matrix &symmetric, const std::function<double(double)> &f) {
  const auto [values, vectors] = SymmetricEigensystem(symmetric);
  return vectors * Diagonal(Map(values, f)) * vectors.Transposed();
}

}  // namespace

Gradient ThreeWells() {
  Gradient system;
  system.a = 10.0 * Laplacian(3);
  system.mass = 1.0 / 6 * Rows({{4, 1, 0}, {1, 4, 1}, {0, 1, 4}});
  system.well = 1;
  return system;
}

Matrix ThreeWellsStart() { return Column({0.9, -0.4, 0.2}); }

Gradient ThreeWellsWithMetric() {
  Gradient system = ThreeWells();
  system.metric = [mass = std::exchange(system.mass, {})](const Matrix &y) {
    return mass + Diagonal(Map(y, [](double value) { return value * value; }));
  };
  return system;
}

Matrix Laplacian(Index size, bool fixed_ends) {
  return Matrix::Generate(size, size, [&](Index i, Index j) {
    if (i != j) return std::abs(i - j) == 1 ? -1.0 : 0.0;
    return fixed_ends ? 2.0 : (i > 0 ? 1.0 : 0.0) + (i + 1 < size ? 1.0 : 0.0);
  });
}

Matrix Reference(const Rhs &f, Matrix y, double start, double end, int steps) {
  const Matrix coarse = RungeKutta(f, y, start, end, steps);
  y = RungeKutta(f, y, start, end, 2 * steps);
  return y + 1.0 / 15 * (y - coarse);
}

Matrix Reference(const Gradient &system, const Matrix &y, double end, int steps) {
  return Reference([&](double t, const Matrix &at) { return system.Velocity(t, at); }, y, 0, end, steps);
}

Matrix Relax(const Matrix &a, const Matrix &mass, double t, const Matrix &y) {
  const Matrix root =
      mass.Rows() > 0 ? FunctionOf(mass, [](double x) { return std::sqrt(x); }) : Matrix::Identity(y.Rows());
  const Matrix inverse = Inverse(root);
  return inverse *
         (FunctionOf(inverse * a * inverse, [&](double x) { return std::exp(-t * x); }) * (root * y));
}

double ObservedOrder(const std::function<Matrix(int)> &solve, const Matrix &exact, int steps) {
  return std::log2(MaxNorm(solve(steps) - exact) / MaxNorm(solve(2 * steps) - exact));
}

std::string Stages(int r) { return " -ts_ffed_stages " + std::to_string(r) + " "; }

std::string Tolerance(double tolerance) {
  std::ostringstream text;
  text << " -ts_rtol 0 -ts_atol " << tolerance << " ";
  return text.str();
}

// From the engine's own output, as the distributions differ between standard libraries.
double Random::Uniform(double low, double high) {
  return low + (high - low) * static_cast<double>(engine_()) * 0x1p-32;
}

Matrix Random::Entries(Index rows, Index columns) {
  return Matrix::Generate(rows, columns, [&](Index, Index) { return Uniform(-1, 1); });
}

Matrix Random::Semidefinite(Index size, Index rank) {
  const Matrix factor = Entries(size, rank);
  return 1 / static_cast<double>(size) * (factor * factor.Transposed());
}

}  // namespace ffed::test
