// The two benchmark problems, u' = -K (f'(u) - kappa Laplace u) on a periodic square of cell centres.
// Allen-Cahn has K = mobility, and Cahn-Hilliard has K = -mobility Laplace.
#pragma once

#include <petscsys.h>

namespace benchmark {

inline constexpr PetscErrorCode kSuccess{};

// f(u) = height ((u - centre)^2 - half_gap^2)^2.
struct DoubleWell {
  double height;
  double centre;
  double half_gap;

  [[nodiscard]] double Value(double u) const {
    const double z = u - centre;
    return height * (z * z - half_gap * half_gap) * (z * z - half_gap * half_gap);
  }
  [[nodiscard]] double Slope(double u) const {
    const double z = u - centre;
    return 4 * height * z * (z * z - half_gap * half_gap);
  }
  [[nodiscard]] double Curvature(double u) const {
    const double z = u - centre;
    return 4 * height * (3 * z * z - half_gap * half_gap);
  }
};

// PFHub benchmark 1, spinodal decomposition.
inline constexpr DoubleWell kSpinodalWell{5, 0.5, 0.2};
inline constexpr double kSpinodalKappa = 2;
inline constexpr double kSpinodalMobility = 5;
// PFHub's initial state is the plane z = 0.
double SpinodalStart(double x, double y, double z);

struct Problem {
  bool conserved;
  DoubleWell well;
  double kappa;
  double mobility;
  double length;
  PetscInt cells;
  double (*initial)(double x, double y);
  // The multiple of u that a split method moves from f'(u) into its linear part.
  double shift = 0;

  [[nodiscard]] double Spacing() const { return length / static_cast<double>(cells); }
  [[nodiscard]] double InitialValue(PetscInt i, PetscInt j) const {
    return initial((static_cast<double>(i) + 0.5) * Spacing(), (static_cast<double>(j) + 0.5) * Spacing());
  }
  // One cell's share of the energy, from its value and those of its forward neighbours.
  [[nodiscard]] double CellEnergy(double u, double east, double north) const {
    return Spacing() * Spacing() * well.Value(u) +
           kappa / 2 * ((east - u) * (east - u) + (north - u) * (north - u));
  }
};

// Fails if -cells is too small for the stencil.
PetscErrorCode CheckCells(MPI_Comm comm, PetscInt cells);

// Reads -problem, -cells, -fixed_spacing and -shift.
PetscErrorCode ReadProblem(MPI_Comm comm, Problem *problem);

}  // namespace benchmark
