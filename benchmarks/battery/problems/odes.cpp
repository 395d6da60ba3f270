#include "battery/problems/odes.hpp"

#include <algorithm>

namespace battery {
namespace {

Problem OdeFrom(const State &start, double end) {
  Problem problem;
  problem.fields = static_cast<int>(start.size());
  problem.end = end;
  problem.start = [start](int, int field) { return start[field]; };
  return problem;
}

template <typename T>
void RobertsonRates(const Site<T> &y, T *f) {
  f[0] = 1e4 * y[1] * y[2] - 0.04 * y[0];
  f[2] = 3e7 * y[1] * y[1];
  f[1] = -f[0] - f[2];
}

}  // namespace

Problem Robertson(double end) {
  Problem problem = OdeFrom({1, 0, 0}, end);
  problem.first_step = 1e-6;
  // The second species peaks at 4e-5.
  problem.absolute_scale = 1e-5;
  problem.too_stiff_for_explicit_steps = true;
  problem.SetRate([](const auto &y, auto *f) { RobertsonRates(y, f); });
  return problem;
}

Problem RobertsonDae(double end) {
  Problem problem = Robertson(end);
  problem.algebraic_field = 2;
  problem.SetRate([](const auto &y, auto *f) {
    RobertsonRates(y, f);
    f[2] = 1 - y[0] - y[1] - y[2];
  });
  return problem;
}

Problem VanDerPol(double epsilon) {
  Problem problem = OdeFrom({2, 0}, 2);
  problem.first_step = epsilon;
  problem.too_stiff_for_explicit_steps = true;
  problem.SetRate([epsilon](const auto &y, auto *f) {
    f[0] = y[1];
    f[1] = ((1 - y[0] * y[0]) * y[1] - y[0]) / epsilon;
  });
  return problem;
}

Problem Hires() {
  Problem problem = OdeFrom({1, 0, 0, 0, 0, 0, 0, 0.0057}, 321.8122);
  // Every species ends between 6e-5 and 7e-3.
  problem.absolute_scale = 1e-3;
  problem.too_stiff_for_explicit_steps = true;
  problem.SetRate([](const auto &y, auto *f) {
    const auto binding = 280 * y[5] * y[7];
    f[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
    f[1] = 1.71 * y[0] - 8.75 * y[1];
    f[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
    f[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
    f[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
    f[5] = 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6] - binding;
    f[6] = binding - 1.81 * y[6];
    f[7] = -f[6];
  });
  return problem;
}

Problem Oregonator() {
  Problem problem = OdeFrom({1, 2, 3}, 30);
  problem.too_stiff_for_explicit_steps = true;
  problem.SetRate([](const auto &y, auto *f) {
    f[0] = 77.27 * (y[1] + y[0] * (1 - 8.375e-6 * y[0] - y[1]));
    f[1] = (y[2] - (1 + y[0]) * y[1]) / 77.27;
    f[2] = 0.161 * (y[0] - y[2]);
  });
  return problem;
}

Problem ProtheroRobinson(double stiffness) {
  Problem problem = OdeFrom({1}, 10);
  problem.too_stiff_for_explicit_steps = true;
  problem.exact = [stiffness](double time, int) { return std::sin(time) + std::exp(-stiffness * time); };
  problem.SetRate([stiffness](const auto &y, auto *f) {
    f[0] = std::cos(y.time) - stiffness * (y[0] - std::sin(y.time));
  });
  return problem;
}

Problem SquarePulse(double onset, double width) {
  Problem problem = OdeFrom({1}, 2);
  problem.first_step = 0.1;
  problem.exact = [=](double time, int) {
    const double duration = std::clamp(time - onset, 0.0, width);
    return std::exp(-time) + std::exp(onset - time) * std::expm1(duration) / width;
  };
  problem.SetRate([=](const auto &y, auto *f) {
    const double progress = (y.time - onset) / width;
    f[0] = (progress > 0 && progress < 1 ? 1 / width : 0) - y[0];
  });
  return problem;
}

Problem CyclicCompetition(double end) {
  Problem problem = OdeFrom({0.6, 0.6, 0.1}, end);
  problem.first_step = 0.1;
  problem.SetRate([](const auto &y, auto *f) {
    for (int k = 0; k < 3; ++k) f[k] = y[k] * (1 - y[k] - 0.8 * y[(k + 1) % 3] - 1.3 * y[(k + 2) % 3]);
  });
  return problem;
}

Problem Bistable(double start, double end) {
  Problem problem = OdeFrom({start}, end);
  problem.SetRate([](const auto &y, auto *f) { f[0] = y[0] - Cube(y[0]); });
  return problem;
}

}  // namespace battery
