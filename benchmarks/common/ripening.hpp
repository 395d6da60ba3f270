// PFHub benchmark 2, Ostwald ripening: a conserved c and four order parameters on a square of unit cells.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace benchmark::ripening {

inline constexpr std::size_t kFields = 5;
inline constexpr double kKappa = 3;
inline constexpr double kMobility = 5;
inline constexpr int kCells = 200;

using Values = std::array<double, kFields>;

// A periodic state holds the fields of each cell together, with x varying fastest.
std::vector<double> Start(int cells);
double Energy(int cells, const double *state);
std::array<Values, kFields> Hessian(const Values &u);

// It is inlined into the peers' vector loops.
inline Values Gradient(const Values &u) {
  double h = 0;
  double squares = 0;
  for (std::size_t i = 1; i < kFields; ++i) {
    h += u[i] * u[i] * u[i] * (10 + u[i] * (6 * u[i] - 15));
    squares += u[i] * u[i];
  }
  Values gradient{4 * (u[0] - 0.3) - 1.6 * h};
  for (std::size_t i = 1; i < kFields; ++i) {
    const double p = u[i] - u[i] * u[i];
    gradient[i] = p * (p * (24 - 48 * u[0]) + 2 - 4 * u[i]) + 20 * u[i] * (squares - u[i] * u[i]);
  }
  return gradient;
}

}  // namespace benchmark::ripening
