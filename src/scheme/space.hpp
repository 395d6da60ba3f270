// The fitting spaces. For a step h, each gives an orthonormal basis on [0, 1] as Legendre series.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "support/dense.hpp"

namespace ffed {

// One row a basis function. Empty when the step is too long for the functions to be resolved.
using Basis = std::optional<Matrix>;

// The values of r functions at a time after the start of the step.
using BasisFunctions = std::function<void(double t, double *values)>;

// cos and sin of angle * t, and the polynomials of degree below r - 2.
Basis TrigonometricBasis(Index r, double angle);

// exp(exponent * t), and the polynomials of degree below r - 1.
Basis ExponentialBasis(Index r, double exponent);

// As h shrinks, directions of the span sink below rounding. The polynomials they tend to replace them.
Basis SampledBasis(Index r, const BasisFunctions &functions, double h);

// Why the functions cannot serve, or nothing. h is any typical step.
std::optional<std::string> FindBasisFault(Index r, const BasisFunctions &functions, double h, bool damped);

// The Legendre polynomial of degree up to highest that lies farthest from the rows of basis, made
// orthonormal to them.
Matrix NextBasisFunction(const Matrix &basis, Index highest);

}  // namespace ffed
