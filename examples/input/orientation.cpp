#include "input/orientation.hpp"

#include <algorithm>
#include <cmath>

#include "common/text.hpp"
#include "input/bytes.hpp"

namespace examples {
namespace {

using Steps = std::array<std::array<double, 3>, 3>;  // In space, from one point to the next along each index.

constexpr size_t kNoAxis = 3;

double LengthOf(const std::array<double, 3> &step) { return std::hypot(step[0], step[1], step[2]); }

// Requires each point to lie where the steps put it, within the reach along each axis.
void RequireSteps(const LatticeIndex &counts, const PositionAt &position, const Steps &steps,
                  const std::array<double, 3> &reach) {
  const std::array<double, 3> origin = position({});
  for (size_t place = 0; place < counts[0] * counts[1] * counts[2]; ++place) {
    const LatticeIndex index = IndexAt(place, counts);
    const std::array<double, 3> x = position(index);
    for (size_t axis = 0; axis < 3; ++axis) {
      double offset = x[axis] - origin[axis];
      for (size_t k = 0; k < 3; ++k) offset -= static_cast<double>(index[k]) * steps[k][axis];
      if (!(std::abs(offset) <= reach[axis]))
        throw BadFile("its points are not evenly spaced, as at " + FormatPoint(x) +
                      "; resample it on a uniform grid");
    }
  }
}

}  // namespace

LatticeIndex IndexAt(size_t place, const LatticeIndex &counts) {
  return {place % counts[0], place / counts[0] % counts[1], place / (counts[0] * counts[1])};
}

Orientation::Orientation(const LatticeIndex &counts, const PositionAt &position) {
  Steps steps{};
  std::array<double, 3> reach{};
  std::array<bool, 3> is_taken{};
  double shortest = HUGE_VAL;
  for (size_t k = 0; k < 3; ++k) {
    axis_[k] = kNoAxis;
    if (counts[k] == 1) continue;
    LatticeIndex last{};
    last[k] = counts[k] - 1;
    for (size_t axis = 0; axis < 3; ++axis)
      steps[k][axis] = (position(last)[axis] - position({})[axis]) / static_cast<double>(last[k]);
    if (!(LengthOf(steps[k]) > 0))
      throw BadFile("its points have no spacing along the index " + std::string(1, "ijk"[k]));
    const auto is_shorter = [](double a, double b) { return std::abs(a) < std::abs(b); };
    axis_[k] = std::max_element(steps[k].begin(), steps[k].end(), is_shorter) - steps[k].begin();
    falls_[k] = steps[k][axis_[k]] < 0;
    is_taken[axis_[k]] = true;
    reach[axis_[k]] = kMostOffset * LengthOf(steps[k]);
    shortest = std::min(shortest, LengthOf(steps[k]));
  }
  std::replace(reach.begin(), reach.end(), 0.0, kMostOffset * shortest);
  RequireSteps(counts, position, steps, reach);

  for (size_t k = 0; k < 3; ++k) {
    if (counts[k] == 1) {
      axis_[k] = std::find(is_taken.begin(), is_taken.end(), false) - is_taken.begin();
      is_taken[axis_[k]] = true;
    }
    for (size_t axis = 0; axis < 3; ++axis) {
      const double drift = std::abs(steps[k][axis]) * static_cast<double>(counts[k] - 1);
      if (axis == axis_[k] ? std::count(axis_.begin(), axis_.end(), axis) > 1 : drift > reach[axis])
        throw BadFile("its grid is rotated or sheared, with rows in the direction " + FormatPoint(steps[k]) +
                      "; resample it along x, y and z");
    }
  }
}

void Orientation::Apply(Samples *lattice) const {
  const LatticeIndex stored{lattice->shape[2], lattice->shape[1], lattice->shape[0]};
  const size_t columns = lattice->shape[3];
  LatticeIndex counts{};
  for (size_t k = 0; k < 3; ++k) counts[axis_[k]] = stored[k];
  std::vector<double> values(lattice->values.size());
  for (size_t place = 0; place * columns < values.size(); ++place) {
    const LatticeIndex from = IndexAt(place, stored);
    LatticeIndex to{};
    for (size_t k = 0; k < 3; ++k) to[axis_[k]] = falls_[k] ? stored[k] - 1 - from[k] : from[k];
    std::copy_n(&lattice->values[place * columns], columns,
                &values[(to[0] + counts[0] * (to[1] + counts[1] * to[2])) * columns]);
  }
  lattice->shape = {counts[2], counts[1], counts[0], columns};
  lattice->values = std::move(values);
}

}  // namespace examples
