#include "fem/shapes.hpp"

#include <algorithm>
#include <numeric>

#include "common/text.hpp"
#include "input/bytes.hpp"

namespace examples {
namespace {

using Polygon = std::vector<PetscInt>;

// Rounding must not decide between the two diagonals of a rectangle.
constexpr PetscReal kClearlyBetter = 1e-6;

// Each is anticlockwise from outside.
const std::vector<Polygon> &FacesOf(Shape solid) {
  static const std::vector<Polygon> kOfHexahedron{{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                                  {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
  static const std::vector<Polygon> kOfPrism{{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}};
  static const std::vector<Polygon> kOfPyramid{{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}};
  return solid == Shape::kHexahedron ? kOfHexahedron : solid == Shape::kPrism ? kOfPrism : kOfPyramid;
}

Point Minus(const Point &a, const Point &b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
PetscReal Dot(const Point &a, const Point &b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}
Point Cross(const Point &a, const Point &b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

class Cutter {
 public:
  Cutter(const std::vector<Point> &vertices, const std::vector<PetscInt> &priorities)
      : vertices_(vertices), priorities_(priorities) {}

  // Along the diagonal whose worse triangle is the better, which in a dart is the one inside.
  [[nodiscard]] Polygon CutQuadrangle(Polygon corners) const {
    StartAtLeader(&corners);
    const Polygon turned{corners[1], corners[2], corners[3], corners[0]};
    if (DiagonalQuality(turned) > (1 + kClearlyBetter) * DiagonalQuality(corners)) corners = turned;
    if (!(DiagonalQuality(corners) > 0)) Refuse(corners[0]);
    return {corners[0], corners[1], corners[2], corners[0], corners[2], corners[3]};
  }

  // Joins the leading corner to each face that does not touch it, with each face cut from its own leader.
  [[nodiscard]] Polygon CutSolid(const Cell &cell) const {
    Polygon all(cell.corners.begin(), cell.corners.begin() + CornersOf(cell.shape));
    StartAtLeader(&all);
    const PetscInt apex = all.front();
    Polygon corners;
    std::vector<PetscReal> volumes;
    for (Polygon face : FacesOf(cell.shape)) {
      for (PetscInt &corner : face) corner = cell.corners[corner];
      StartAtLeader(&face);
      for (size_t k = 2; face.front() != apex && k < face.size(); ++k) {
        corners.insert(corners.end(), {apex, face[0], face[k - 1], face[k]});
        volumes.push_back(Dot(Edge(apex, face[0]), Cross(Edge(apex, face[k - 1]), Edge(apex, face[k]))));
      }
    }
    const auto [least, most] = std::minmax_element(volumes.begin(), volumes.end());
    if (volumes.empty() || !(*least > 0 || *most < 0)) Refuse(apex);
    return corners;
  }

 private:
  [[nodiscard]] Point Edge(PetscInt from, PetscInt to) const { return Minus(vertices_[to], vertices_[from]); }

  void StartAtLeader(Polygon *polygon) const {
    const auto leads = [this](PetscInt a, PetscInt b) {
      return std::pair(priorities_[a], a) < std::pair(priorities_[b], b);
    };
    std::rotate(polygon->begin(), std::min_element(polygon->begin(), polygon->end(), leads), polygon->end());
  }

  // Of the diagonal from the first corner: the lesser signed area over squared sides of its two triangles.
  [[nodiscard]] PetscReal DiagonalQuality(const Polygon &corners) const {
    const Point normal = Cross(Edge(corners[0], corners[2]), Edge(corners[1], corners[3]));
    const auto quality = [&](size_t k) {
      const Point a = Edge(corners[0], corners[k]);
      const Point b = Edge(corners[0], corners[k + 1]);
      return Dot(Cross(a, b), normal) / (Dot(a, a) + Dot(b, b) - Dot(a, b));
    };
    return std::min(quality(1), quality(2));
  }

  [[noreturn]] void Refuse(PetscInt vertex) const {
    throw BadFile("the cell at " + FormatPoint(vertices_[vertex]) +
                  " is flat or twisted, and cannot be cut into simplices");
  }

  const std::vector<Point> &vertices_;
  const std::vector<PetscInt> &priorities_;
};

}  // namespace

int DimensionOf(Shape shape) { return std::array{0, 1, 2, 2, 3, 3, 3, 3}[static_cast<size_t>(shape)]; }

size_t CornersOf(Shape shape) { return std::array{1, 2, 3, 4, 4, 8, 6, 5}[static_cast<size_t>(shape)]; }

void CutIntoSimplices(const Cell &cell, const std::vector<Point> &vertices,
                      const std::vector<PetscInt> &priorities, std::vector<PetscInt> *corners) {
  const Cutter cutter(vertices, priorities);
  Polygon pieces(cell.corners.begin(), cell.corners.begin() + CornersOf(cell.shape));
  if (cell.shape == Shape::kQuadrangle) pieces = cutter.CutQuadrangle(pieces);
  if (DimensionOf(cell.shape) == 3 && cell.shape != Shape::kTetrahedron) pieces = cutter.CutSolid(cell);
  corners->insert(corners->end(), pieces.begin(), pieces.end());
}

}  // namespace examples
