// Gradient flows of the energy kappa |grad c|^2 / 2 + f(c).
#pragma once

#include <optional>

#include "battery/problems/dual.hpp"

namespace battery {

enum class Transport {
  kAllenCahn,     // c' = -mu
  kCahnHilliard,  // c' = Laplace mu
  kDegenerate     // c' = div(c (1 - c) grad mu)
};

struct GradientFlow {
  double Density(double c) const {
    if (!chi) return (c * c - 1) * (c * c - 1) / 4;
    return c * Log(c) + (1 - c) * Log(1 - c) + *chi * c * (1 - c);
  }
  template <typename T>
  T Slope(T c) const {
    if (!chi) return Cube(c) - c;
    return Log(c) - Log(1 - c) + *chi * (1 - 2 * c);
  }
  template <typename T>
  T FaceMobility(T left, T right) const {
    const T mean = (left + right) * 0.5;
    return transport == Transport::kDegenerate ? mean * (1 - mean) : T(1);
  }

  Transport transport = Transport::kCahnHilliard;
  double kappa = 1;
  // With chi, f is Flory and Huggins's. Without, it is the quartic double well.
  std::optional<double> chi;
};

}  // namespace battery
