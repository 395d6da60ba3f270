#include "common/ripening.hpp"

#include <cmath>

#include "common/problem.hpp"

namespace benchmark::ripening {
namespace {

// c has the pattern of benchmark 1, five times as strong.
Values StartAt(double x, double y) {
  Values u{0.5 + 5 * (SpinodalStart(x, y, 0) - 0.5)};
  for (std::size_t field = 1; field < kFields; ++field) {
    const double s = 0.001 * static_cast<double>(field);
    const double slow = std::cos(10 * s * x - 4) * std::cos((0.007 + 10 * s) * y);
    const double fast = std::cos((0.11 + 10 * s) * x) * std::cos((0.11 + 10 * s) * y);
    const double skew =
        std::cos((0.046 + s) * x + (0.0405 + s) * y) * std::cos((0.031 + s) * x - (0.004 + s) * y);
    u[field] = 0.1 * std::pow(slow + fast + 1.5 * skew * skew, 2);
  }
  return u;
}

double Density(const double *u) {
  double f = 2 * std::pow(u[0] - 0.3, 2);
  for (std::size_t i = 1; i < kFields; ++i) {
    f += (0.8 - 1.6 * u[0]) * std::pow(u[i], 3) * (10 + u[i] * (6 * u[i] - 15)) +
         std::pow(u[i] - u[i] * u[i], 2);
    for (std::size_t j = 1; j < i; ++j) f += 10 * std::pow(u[i] * u[j], 2);
  }
  return f;
}

}  // namespace

std::vector<double> Start(int cells) {
  std::vector<double> state;
  for (int j = 0; j < cells; ++j) {
    for (int i = 0; i < cells; ++i) {
      for (const double value : StartAt(i + 0.5, j + 0.5)) state.push_back(value);
    }
  }
  return state;
}

double Energy(int cells, const double *state) {
  const auto at = [=](int i, int j) { return state + kFields * (j % cells * cells + i % cells); };
  double sum = 0;
  for (int j = 0; j < cells; ++j) {
    for (int i = 0; i < cells; ++i) {
      sum += Density(at(i, j));
      for (std::size_t f = 0; f < kFields; ++f)
        sum += kKappa / 2 *
               (std::pow(at(i + 1, j)[f] - at(i, j)[f], 2) + std::pow(at(i, j + 1)[f] - at(i, j)[f], 2));
    }
  }
  return sum;
}

std::array<Values, kFields> Hessian(const Values &u) {
  std::array<Values, kFields> hessian{{{4}}};
  for (std::size_t i = 1; i < kFields; ++i) {
    const double p = u[i] - u[i] * u[i];
    hessian[0][i] = hessian[i][0] = -48 * p * p;
    hessian[i][i] = p * (1 - 2 * u[i]) * (48 - 96 * u[0]) + 2 - 12 * p;
    for (std::size_t j = 1; j < kFields; ++j) {
      if (j == i) continue;
      hessian[i][j] = 40 * u[i] * u[j];
      hessian[i][i] += 20 * u[j] * u[j];
    }
  }
  return hessian;
}

}  // namespace benchmark::ripening
