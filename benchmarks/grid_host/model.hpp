// c' = div(m(c) grad(f'(c) - kappa Laplace c)) on a square or cube of cell centres.
#pragma once

#include <petscsys.h>

#include <cmath>
#include <variant>

#include "common/problem.hpp"

namespace benchmark {

// PFHub benchmark 1: a quartic well and a constant mobility.
struct QuarticMaterial : DoubleWell {
  [[nodiscard]] static double Mobility(double /*c*/) { return kSpinodalMobility; }
  [[nodiscard]] static double MobilitySlope(double /*c*/) { return 0; }
};

// The Flory-Huggins mixing energy, with a mobility that vanishes in the pure phases.
struct FloryHugginsMaterial {
  double chi;

  [[nodiscard]] double Value(double c) const {
    return c * std::log(c) + (1 - c) * std::log(1 - c) + chi * c * (1 - c);
  }
  [[nodiscard]] double Slope(double c) const { return std::log(c / (1 - c)) + chi * (1 - 2 * c); }
  [[nodiscard]] double Curvature(double c) const { return 1 / (c * (1 - c)) - 2 * chi; }
  [[nodiscard]] static double Mobility(double c) { return kSpinodalMobility * c * (1 - c); }
  [[nodiscard]] static double MobilitySlope(double c) { return kSpinodalMobility * (1 - 2 * c); }
};

// The defaults are PFHub's benchmark 1a.
struct Model {
  std::variant<QuarticMaterial, FloryHugginsMaterial> material = QuarticMaterial{kSpinodalWell};
  PetscInt dimensions = 2;
  PetscInt cells = 200;
  PetscReal spacing = 1;
  bool walls = false;
};

// Reads -problem, -chi, -dim, -cells, -spacing and -boundary.
PetscErrorCode ReadModel(MPI_Comm comm, Model *model);

}  // namespace benchmark
