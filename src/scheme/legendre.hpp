// The shifted Legendre polynomials L_k, orthonormal on [0, 1]. A function is a row of coefficients.
#pragma once

#include "support/dense.hpp"

namespace ffed {

struct Quadrature {
  std::vector<double> nodes;
  std::vector<double> weights;
};

// On [0, 1].
const Quadrature &GaussRule(Index points);

// Entry (i, k) is L_k(points[i]).
Matrix LegendreValues(const std::vector<double> &points, Index count);

// Takes values at the nodes of a rule to the first count coefficients.
Matrix LegendreAnalysis(const Quadrature &rule, Index count);

// Column k holds the count + 1 coefficients of the integral of L_k from 0.
Matrix LegendreIntegration(Index count);

// Entry k is the integral over [0, 1] of exp(-(1 - t) z) L_k(t).
ComplexMatrix LegendreDecayMoments(Complex z, Index count);

}  // namespace ffed
