#include "battery/problems/lines.hpp"

#include <algorithm>

namespace battery {
namespace {

constexpr double kBrusselatorDiffusivity = 0.02;

constexpr double kHydrogenDiffusivity = 1.9e-8;
constexpr double kCaptureRate = 2.6e-18;
constexpr double kReleaseRate = 2.5;
constexpr double kSurfaceDensity = 5e21;

Problem OnLine(int cells, double length, double end) {
  Problem problem;
  problem.grid = {1, cells, length, false};
  problem.reach = 1;
  problem.end = end;
  return problem;
}

// The Laplacian with given values on the walls. A wall without one stays a mirror.
template <typename T>
T WalledLaplacian(const Site<T> &site, double left, std::optional<double> right) {
  T inflow = 0;
  if (site.cell == 0) inflow = 2 * (left - site[0]);
  if (site.cell == site.grid.cells - 1 && right) inflow = 2 * (*right - site[0]);
  return site.Laplacian() + inflow * site.inverse_spacing_squared;
}

template <typename T>
T FilmPressure(const Site<T> &site, int dx, double precursor) {
  constexpr double kHamaker = 0.1;
  const T thinness = Cube(precursor / site.At(dx));
  return kHamaker / Cube(site.At(dx)) * (1 - thinness * thinness) - site.Laplacian(dx);
}

// The amplitude a of sin(k pi x) obeys a' = -rate a + source cos(frequency t).
struct HeatMode {
  int k;
  double start;
  double source;
  double frequency;
};
constexpr std::array<HeatMode, 3> kHeatModes{{{1, 1, 10, 7}, {4, -0.5, 100, 20}, {19, 0.2, 1000, 3}}};

double HeatAmplitude(const HeatMode &mode, double spacing, double time) {
  const double rate = std::pow(2 * std::sin(mode.k * kPi * spacing / 2) / spacing, 2);
  const double w = mode.frequency;
  const auto periodic = [&](double t) {
    return mode.source * (rate * std::cos(w * t) + w * std::sin(w * t)) / (rate * rate + w * w);
  };
  return periodic(time) + (mode.start - periodic(0)) * std::exp(-rate * time);
}

}  // namespace

Problem ThinFilm(int cells, double length, double ripple, double precursor, double end) {
  Problem problem = OnLine(cells, length, end);
  problem.grid.periodic = true;
  problem.reach = 2;
  problem.first_step = 0.1;
  problem.start = [grid = problem.grid, ripple](int cell, int) {
    const double angle = 2 * kPi * grid.X(cell) / grid.length;
    return 1 + ripple * (std::cos(2 * angle) + 0.5 * std::sin(angle));
  };
  problem.SetRate([precursor](const auto &site, auto *f) {
    const auto pressure = FilmPressure(site, 0, precursor);
    const auto inflow = [&](int dx) {
      const auto here = Cube(site[0]);
      const auto there = Cube(site.At(dx));
      return 2 * here * there / (here + there) * (FilmPressure(site, dx, precursor) - pressure);
    };
    f[0] = (inflow(-1) + inflow(1)) * site.inverse_spacing_squared;
  });
  return problem;
}

Problem ForcedHeat(int cells) {
  Problem problem = OnLine(cells, 1, 1);
  problem.exact = [grid = problem.grid](double time, int cell) {
    double sum = 0;
    for (const HeatMode &mode : kHeatModes)
      sum += HeatAmplitude(mode, grid.Spacing(), time) * std::sin(mode.k * kPi * grid.X(cell));
    return sum;
  };
  problem.start = [exact = problem.exact](int cell, int) { return exact(0, cell); };
  problem.SetRate([](const auto &site, auto *f) {
    const double x = site.grid.X(site.cell);
    double source = 0;
    for (const HeatMode &mode : kHeatModes)
      source += mode.source * std::cos(mode.frequency * site.time) * std::sin(mode.k * kPi * x);
    f[0] = WalledLaplacian(site, 0, 0.0) + source;
  });
  return problem;
}

Problem Melting(int cells) {
  constexpr double kLatentHeat = 2;
  constexpr double kMeltingRange = 0.1;
  Problem problem = OnLine(cells, 1, 0.3);
  problem.start = [](int, int) { return -0.3; };
  problem.mass = [](Dual temperature) {
    const Dual phase = Tanh(temperature / kMeltingRange);
    return 1 + kLatentHeat * (1 - phase * phase) / (2 * kMeltingRange);
  };
  problem.SetRate([](const auto &site, auto *f) { f[0] = WalledLaplacian(site, 1, std::nullopt); });
  return problem;
}

Problem Brusselator(int cells) {
  Problem problem = OnLine(cells, 1, 10);
  problem.fields = 2;
  problem.start = [grid = problem.grid](int cell, int field) {
    return field == 0 ? 1 + 0.5 * std::cos(kPi * grid.X(cell)) : 3;
  };
  problem.SetRate([](const auto &site, auto *f) {
    const auto conversion = site[0] * site[0] * site[1] - 3 * site[0];
    f[0] = 1 - site[0] + conversion + kBrusselatorDiffusivity * site.Laplacian();
    f[1] = kBrusselatorDiffusivity * site.Laplacian(0, 0, 1) - conversion;
  });
  return problem;
}

Problem ObstacleFront(double penalty, double end) {
  constexpr double kWavenumber = kPi / 6;
  constexpr double kFirstPosition = 8;
  Problem problem = OnLine(128, 32, end);
  problem.first_step = 0.01;
  problem.start = [grid = problem.grid](int cell, int) {
    return (1 - std::sin(std::clamp(kWavenumber * (grid.X(cell) - kFirstPosition), -kPi / 2, kPi / 2))) / 2;
  };
  problem.SetRate([penalty](const auto &site, auto *f) {
    const auto phase = site[0];
    const double value = ValueOf(phase);
    f[0] = site.Laplacian() + kWavenumber * kWavenumber * (phase - 0.5);
    if (value > 0 && value < 1) f[0] = f[0] + kWavenumber * Sqrt(phase * (1 - phase));
    if (value < 0 || value > 1) f[0] = f[0] - penalty * (phase - std::clamp(value, 0.0, 1.0));
  });
  return problem;
}

Problem HydrogenTraps(double trap_density) {
  Problem problem = OnLine(100, 1e-3, 1e4);
  problem.fields = 2;
  problem.start = [](int, int) { return 0.0; };
  problem.SetRate([trap_density](const auto &site, auto *f) {
    f[1] = kCaptureRate * site[0] * (trap_density - site[1]) - kReleaseRate * site[1];
    f[0] = kHydrogenDiffusivity * WalledLaplacian(site, kSurfaceDensity, 0.0) - f[1];
  });
  return problem;
}

}  // namespace battery
