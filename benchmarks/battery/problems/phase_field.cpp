#include "battery/problems/phase_field.hpp"

#include <cstdint>

namespace battery {
namespace {

// Output number `counter` of SplitMix64 (Steele, Lea and Flood, 2014), mapped to [-1, 1).
double SplitMix(std::uint64_t counter) {
  std::uint64_t z = (counter + 1) * 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
  return std::ldexp(static_cast<double>((z ^ (z >> 31U)) >> 11U), -52) - 1;
}

template <typename T>
T ChemicalPotential(const GradientFlow &flow, const Site<T> &site, int dx = 0, int dy = 0) {
  return flow.Slope(site.At(dx, dy)) - flow.kappa * site.Laplacian(dx, dy);
}

template <typename T>
T FlowRate(const GradientFlow &flow, const Site<T> &site) {
  const T mu = ChemicalPotential(flow, site);
  if (flow.transport == Transport::kAllenCahn) return -mu;
  T inflow = 0;
  for (int face = 0; face < 2 * site.grid.dimension; ++face) {
    const auto [dx, dy] = kFaces[face];
    const T difference = ChemicalPotential(flow, site, dx, dy) - mu;
    inflow = inflow + flow.FaceMobility(site[0], site.At(dx, dy)) * difference;
  }
  return inflow * site.inverse_spacing_squared;
}

}  // namespace

Start Noise(double mean, double amplitude) {
  return [=](int cell, int) { return mean + amplitude * SplitMix(cell); };
}

Start Waves(const Grid &grid, double mean, double amplitude) {
  return [=](int cell, int) {
    const double x = 2 * kPi * grid.X(cell) / grid.length;
    const double y = grid.dimension == 2 ? 2 * kPi * grid.Y(cell) / grid.length : 0;
    return mean + amplitude * (0.6 * std::cos(2 * x + 1) * std::cos(y) + 0.4 * std::sin(x + 2 * y));
  };
}

Problem PhaseField(const GradientFlow &flow, const Grid &grid, const Start &start, double end) {
  Problem problem;
  problem.grid = grid;
  problem.reach = flow.transport == Transport::kAllenCahn ? 1 : 2;
  problem.end = end;
  problem.start = start;
  problem.SetRate([flow](const auto &site, auto *f) { f[0] = FlowRate(flow, site); });
  return problem;
}

Problem DeclaredPhaseField(const GradientFlow &flow, const Grid &grid, const Start &start, double end) {
  Problem problem = PhaseField(flow, grid, start, end);
  problem.declared = flow;
  return problem;
}

Problem MixedCahnHilliard(const GradientFlow &flow, const Grid &grid, const Start &start, double end) {
  Problem problem = PhaseField(flow, grid, start, end);
  problem.fields = 2;
  problem.reach = 1;
  problem.algebraic_field = 1;
  problem.SetRate([flow](const auto &site, auto *f) {
    f[0] = site.Laplacian(0, 0, 1);
    f[1] = ChemicalPotential(flow, site) - site[1];
  });
  return problem;
}

}  // namespace battery
