#include "input/nearest_point.hpp"

#include <algorithm>
#include <cmath>

namespace examples {

double Distance(const Position &a, const Position &b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

double SizeOf(const std::vector<Position> &points) {
  double size = 0;
  for (const Position &point : points) size = std::max(size, Distance(point, points.front()));
  return size;
}

NearestPoint::NearestPoint(std::vector<Position> points, double reach)
    : points_(std::move(points)), reach_(reach) {
  for (size_t k = 0; k < points_.size(); ++k) {
    if (std::isfinite(Distance(points_[k], {}))) cubes_.emplace(CubeOf(points_[k]), k);
  }
}

std::optional<size_t> NearestPoint::To(const Position &target, size_t expected) const {
  if (expected < points_.size() && points_[expected] == target) return expected;
  std::optional<size_t> nearest;
  double least = reach_;
  for (int neighbour = 0; neighbour < 27; ++neighbour) {
    Position cube = CubeOf(target);
    for (int axis = 0, rest = neighbour; axis < 3; ++axis, rest /= 3) cube[axis] += rest % 3 - 1;
    for (auto [entry, end] = cubes_.equal_range(cube); entry != end; ++entry) {
      const double distance = Distance(points_[entry->second], target);
      if (distance > least || (distance == least && nearest == expected)) continue;
      least = distance;
      nearest = entry->second;
    }
  }
  return nearest;
}

Position NearestPoint::CubeOf(Position point) const {
  for (double &x : point) x = std::floor(x / reach_);
  return point;
}

}  // namespace examples
