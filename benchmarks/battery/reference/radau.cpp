#include "battery/reference/radau.hpp"

#include <algorithm>
#include <stdexcept>

#include "battery/problems/equations.hpp"
#include "battery/reference/norm.hpp"

namespace battery {
namespace {

constexpr int kRadauStages = 3;
constexpr double kRootOfSix = 2.449489742783178098;
constexpr std::array<double, kRadauStages> kRadauNodes{(4 - kRootOfSix) / 10, (4 + kRootOfSix) / 10, 1};
constexpr std::array<std::array<double, kRadauStages>, kRadauStages> kRadauMatrix{
    {{(88 - 7 * kRootOfSix) / 360, (296 - 169 * kRootOfSix) / 1800, (-2 + 3 * kRootOfSix) / 225},
     {(296 + 169 * kRootOfSix) / 1800, (88 + 7 * kRootOfSix) / 360, (-2 - 3 * kRootOfSix) / 225},
     {(16 - kRootOfSix) / 36, (16 + kRootOfSix) / 36, 1.0 / 9}}};

// On the difference between a step and its two halves. The halves, which are kept, are 31 times better.
constexpr double kRadauTolerance = 1e-13;
// Newton's method reaches rounding in three or four. Doubling rejects a step on which it does not.
constexpr int kNewtonIterations = 5;
// Ten times what any problem needs, so that a mistake ends in an error.
constexpr int kMostRadauAttempts = 200000;

// Gaussian elimination with partial pivoting. The last column is the right-hand side.
State SolveAugmented(std::vector<State> rows) {
  const size_t size = rows.size();
  for (size_t k = 0; k < size; ++k) {
    for (size_t i = k + 1; i < size; ++i) {
      if (std::abs(rows[i][k]) > std::abs(rows[k][k])) std::swap(rows[i], rows[k]);
    }
    for (size_t i = k + 1; i < size; ++i) {
      const double factor = rows[i][k] / rows[k][k];
      for (size_t j = k; j <= size; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  State x(size);
  for (size_t i = size; i-- > 0;) {
    double rest = rows[i][size];
    for (size_t j = i + 1; j < size; ++j) rest -= rows[i][j] * x[j];
    x[i] = rest / rows[i][i];
  }
  return x;
}

State RadauStage(const State &y, const State &slopes, double h, int stage) {
  State result(y.size());
  for (size_t k = 0; k < y.size(); ++k) {
    double slope = 0;
    for (int j = 0; j < kRadauStages; ++j) slope += kRadauMatrix[stage][j] * slopes[j * y.size() + k];
    result[k] = y[k] + h * slope;
  }
  return result;
}

State RadauStep(Equations &equations, double time, const State &y, double h) {
  const int n = equations.Posed().fields;
  const int size = kRadauStages * n;
  State slopes(size);
  State f(n);
  for (int iteration = 0; iteration < kNewtonIterations; ++iteration) {
    std::vector<State> rows(size, State(size + 1));
    for (int i = 0; i < kRadauStages; ++i) {
      const double stage_time = time + kRadauNodes[i] * h;
      const State stage = RadauStage(y, slopes, h, i);
      equations.Rate(stage_time, stage.data(), 0, f.data());
      const State &jacobian = equations.RateJacobian(stage_time, stage.data(), 0).entries;
      for (int k = 0; k < n; ++k) {
        State &row = rows[i * n + k];
        const double mass = equations.Mass(k, stage[k]).value;
        for (int j = 0; j < size; ++j) row[j] = -h * kRadauMatrix[i][j / n] * jacobian[k * n + j % n];
        row[i * n + k] += mass;
        row[size] = f[k] - mass * slopes[i * n + k];
      }
    }
    const State correction = SolveAugmented(std::move(rows));
    for (int j = 0; j < size; ++j) slopes[j] += correction[j];
  }
  return RadauStage(y, slopes, h, kRadauStages - 1);
}

}  // namespace

State SolveByRadau(const Problem &problem) {
  // The usual safety factor, and limits on the change of the step.
  constexpr double kSafety = 0.8;
  constexpr double kMostShrinking = 0.2;
  constexpr double kMostGrowth = 2;

  Equations equations(problem);
  State y = equations.Start();
  double time = 0;
  double h = problem.first_step;
  for (int attempt = 0; attempt < kMostRadauAttempts; ++attempt) {
    const double next = std::min(time + h, problem.end);
    // This difference is exact, so the rounding of the time does not add up.
    h = next - time;
    State whole = RadauStep(equations, time, y, h);
    const State halves = RadauStep(equations, time + h / 2, RadauStep(equations, time, y, h / 2), h / 2);
    // An algebraic field follows from the others, and its rounding can exceed the tolerance.
    if (problem.algebraic_field) whole[*problem.algebraic_field] = halves[*problem.algebraic_field];
    const double excess = Distance(problem, whole, halves) / kRadauTolerance;
    if (excess <= 1) {
      y = halves;
      time = next;
      if (time == problem.end) return y;
    }
    h *= std::isnan(excess) ? kMostShrinking
                            : std::clamp(kSafety * std::pow(excess, -1.0 / 6), kMostShrinking, kMostGrowth);
  }
  throw std::runtime_error("Radau IIA did not reach the end of " + problem.name);
}

}  // namespace battery
