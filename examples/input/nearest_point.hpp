// Finds which of many points lies at a position, to within a short reach.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

namespace examples {

using Position = std::array<double, 3>;

double Distance(const Position &a, const Position &b);
// Between half their diameter and all of it.
double SizeOf(const std::vector<Position> &points);

class NearestPoint {
 public:
  NearestPoint(std::vector<Position> points, double reach);

  // Where points coincide, as across a crack, it is the expected one.
  [[nodiscard]] std::optional<size_t> To(const Position &target, size_t expected) const;

 private:
  // Cubes are as wide as the reach, so that only neighbouring ones need be searched.
  [[nodiscard]] Position CubeOf(Position point) const;

  std::vector<Position> points_;
  double reach_;
  std::multimap<Position, size_t> cubes_;
};

}  // namespace examples
