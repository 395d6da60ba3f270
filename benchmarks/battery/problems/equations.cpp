#include "battery/problems/equations.hpp"

#include <algorithm>

namespace battery {
namespace {

int FoldIntoGrid(const Grid &grid, int index) {
  if (grid.periodic) return (index + grid.cells) % grid.cells;
  if (index < 0) return -1 - index;
  return index < grid.cells ? index : 2 * grid.cells - 1 - index;
}

}  // namespace

Equations::Equations(Problem problem)
    : problem_(std::move(problem)),
      inverse_spacing_squared_(std::pow(problem_.grid.Spacing(), -2)),
      neighbours_(problem_.grid.Count()),
      blocks_(problem_.grid.Count()),
      seeded_(problem_.Size()) {
  const Grid &grid = problem_.grid;
  const int reach_in_y = grid.dimension == 2 ? problem_.reach : 0;
  for (int cell = 0; cell < grid.Count(); ++cell) {
    std::vector<int> &columns = blocks_[cell].columns;
    for (int dy = -reach_in_y; dy <= reach_in_y; ++dy) {
      const int reach_in_x = problem_.reach - std::abs(dy);
      for (int dx = -reach_in_x; dx <= reach_in_x; ++dx) {
        const int other = FoldIntoGrid(grid, cell % grid.cells + dx) +
                          grid.cells * FoldIntoGrid(grid, cell / grid.cells + dy);
        neighbours_[cell][kMostReach + dy][kMostReach + dx] = other;
        // A mirror shows some cells twice.
        if (std::count(columns.begin(), columns.end(), other * problem_.fields) > 0) continue;
        for (int field = 0; field < problem_.fields; ++field)
          columns.push_back(other * problem_.fields + field);
      }
    }
    blocks_[cell].entries.resize(problem_.fields * columns.size());
  }
}

template <typename T>
Site<T> Equations::SiteOf(double time, const T *state, int cell) const {
  return {time, cell, problem_.grid, inverse_spacing_squared_, problem_.fields, neighbours_[cell], state};
}

State Equations::Start() const {
  State state(problem_.Size());
  for (int k = 0; k < problem_.Size(); ++k)
    state[k] = problem_.start(k / problem_.fields, k % problem_.fields);
  SolveAlgebraic(0, state.data());
  return state;
}

void Equations::SolveAlgebraic(double time, double *state) const {
  if (!problem_.algebraic_field) return;
  const int field = *problem_.algebraic_field;
  std::array<double, kMostFields> f{};
  for (int cell = 0; cell < problem_.grid.Count(); ++cell) {
    Rate(time, state, cell, f.data());
    state[cell * problem_.fields + field] += f[field];
  }
}

void Equations::Rate(double time, const double *state, int cell, double *f) const {
  problem_.rate(SiteOf(time, state, cell), f);
}

Dual Equations::Mass(int field, Dual value) const {
  if (problem_.algebraic_field == field) return 0;
  return problem_.mass ? problem_.mass(value) : 1;
}

const JacobianBlock &Equations::RateJacobian(double time, const double *state, int cell) {
  JacobianBlock &block = blocks_[cell];
  const size_t width = block.columns.size();
  for (const int column : block.columns) seeded_[column] = state[column];
  std::array<Dual, kMostFields> f;
  for (size_t k = 0; k < width; ++k) {
    Dual &variable = seeded_[block.columns[k]];
    variable.slope = 1;
    problem_.dual_rate(SiteOf<Dual>(time, seeded_.data(), cell), f.data());
    variable.slope = 0;
    for (int field = 0; field < problem_.fields; ++field) block.entries[field * width + k] = f[field].slope;
  }
  return block;
}

}  // namespace battery
