#include "scheme/legendre.hpp"

#include <petscdt.h>

#include <map>

#include "scheme/bessel_ratio.hpp"
#include "support/error.hpp"

namespace ffed {

const Quadrature &GaussRule(Index points) {
  static std::map<Index, Quadrature> rules;
  Quadrature &rule = rules[points];
  if (rule.nodes.empty()) {
    Quadrature made{std::vector<double>(points), std::vector<double>(points)};
    FFED_CALL(
        PetscDTGaussQuadrature(static_cast<PetscInt>(points), 0, 1, made.nodes.data(), made.weights.data()));
    // PETSc's weights lose digits as the rule grows; the Christoffel sums do not.
    const Matrix values = LegendreValues(made.nodes, points);
    for (Index i = 0; i < points; ++i) made.weights[i] = std::pow(values.Row(i).Norm(), -2);
    rule = made;
  }
  return rule;
}

Matrix LegendreValues(const std::vector<double> &points, Index count) {
  Matrix values(static_cast<Index>(points.size()), count);
  for (Index i = 0; i < values.Rows(); ++i) {
    const double x = 2 * points[i] - 1;
    double previous = 0;
    double current = 1;
    for (Index k = 0; k < count; ++k) {
      const auto degree = static_cast<double>(k);
      values(i, k) = std::sqrt(2 * degree + 1) * current;
      previous = std::exchange(current, ((2 * degree + 1) * x * current - degree * previous) / (degree + 1));
    }
  }
  return values;
}

Matrix LegendreAnalysis(const Quadrature &rule, Index count) {
  const Matrix values = LegendreValues(rule.nodes, count);
  return Matrix::Generate(count, values.Rows(),
                          [&](Index k, Index i) { return rule.weights[i] * values(i, k); });
}

Matrix LegendreIntegration(Index count) {
  Matrix integration(count + 1, count);
  integration(0, 0) = 0.5;
  for (Index k = 1; k <= count; ++k) {
    const double xi = 0.5 / std::sqrt(static_cast<double>(4 * k * k - 1));
    integration(k, k - 1) = xi;
    if (k < count) integration(k - 1, k) = -xi;
  }
  return integration;
}

ComplexMatrix LegendreDecayMoments(Complex z, Index count) {
  const std::vector<Complex> ratios = BesselRatios(count, z);
  Complex moment = 1;
  if (std::abs(z) > 1) {
    moment = (1.0 - Decay(z)) / z;
  } else if (z != 0.0) {
    moment = std::exp(-z / 2.0) * std::sinh(z / 2.0) / (z / 2.0);
  }
  ComplexMatrix moments(count, 1);
  for (Index k = 0; k < count; ++k) {
    moments(k) = std::sqrt(static_cast<double>(2 * k + 1)) * moment;
    moment *= ratios[k + 1];
  }
  return moments;
}

}  // namespace ffed
