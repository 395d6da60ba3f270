#include "fem/domains.hpp"

#include <cmath>
#include <map>
#include <numeric>

namespace examples {
namespace {

// The width of the stem and the height of the bar.
constexpr PetscReal kTThickness = 20;
constexpr PetscReal kSphereRadius = 100;

// Numbers the vertices by first use, so that neighbouring cells share them.
template <class Key>
class MeshBuilder {
 public:
  void AddCorner(const Key &key, const Point &position) {
    const auto [entry, is_new] = numbers_.emplace(key, numbers_.size());
    if (is_new) mesh_.vertices.push_back(position);
    mesh_.corners.push_back(entry->second);
  }

  Simplices Finish(const char *domain) {
    mesh_.nodes.resize(mesh_.vertices.size());
    std::iota(mesh_.nodes.begin(), mesh_.nodes.end(), 0);
    mesh_.listing = {{mesh_.nodes.begin(), mesh_.nodes.end()}, mesh_.nodes.size()};
    mesh_.description = std::to_string(mesh_.Cells()) + " cells on the " + domain;
    return std::move(mesh_);
  }

 private:
  Simplices mesh_;
  std::map<Key, PetscInt> numbers_;
};

// The corners of three golden rectangles at right angles. Its edges have length 2.
std::vector<Point> IcosahedronCorners() {
  const PetscReal golden = (1 + std::sqrt(5.0)) / 2;
  std::vector<Point> corners;
  for (size_t axis = 0; axis < 3; ++axis) {
    for (const PetscReal near : {-1.0, 1.0}) {
      for (const PetscReal far : {-golden, golden}) {
        Point &corner = corners.emplace_back();
        corner[(axis + 1) % 3] = near;
        corner[(axis + 2) % 3] = far;
      }
    }
  }
  return corners;
}

std::vector<std::array<size_t, 3>> IcosahedronFaces(const std::vector<Point> &x) {
  const auto touch = [&x](size_t a, size_t b) {
    return std::lround(std::hypot(x[a][0] - x[b][0], x[a][1] - x[b][1], x[a][2] - x[b][2])) == 2;
  };
  std::vector<std::array<size_t, 3>> faces;
  for (size_t a = 0; a < x.size(); ++a) {
    for (size_t b = 0; b < a; ++b) {
      for (size_t c = 0; c < b; ++c) {
        if (touch(a, b) && touch(b, c) && touch(c, a)) faces.push_back({a, b, c});
      }
    }
  }
  return faces;
}

}  // namespace

Simplices TriangulateT(PetscInt across) {
  MeshBuilder<std::pair<PetscInt, PetscInt>> builder;
  const PetscReal spacing = kTThickness / static_cast<PetscReal>(across);
  for (PetscInt j = 0; j < 6 * across; ++j) {
    const PetscInt overhang = j < 5 * across ? 0 : 2 * across;
    for (PetscInt i = -overhang; i < across + overhang; ++i) {
      for (const auto &[x, y] :
           {std::pair(i, j), {i + 1, j}, {i + 1, j + 1}, {i, j}, {i + 1, j + 1}, {i, j + 1}})
        builder.AddCorner({x, y},
                          {static_cast<PetscReal>(x) * spacing, static_cast<PetscReal>(y) * spacing, 0});
    }
  }
  return builder.Finish("T");
}

Simplices TriangulateSphere(PetscInt across) {
  // A vertex is known by the weights of the icosahedron's corners in it.
  using Weights = std::array<PetscInt, 12>;
  MeshBuilder<Weights> builder;
  const std::vector<Point> corners = IcosahedronCorners();
  for (const auto &face : IcosahedronFaces(corners)) {
    const auto add = [&](PetscInt i, PetscInt j) {
      Weights weights{};
      weights[face[0]] = across - i - j;
      weights[face[1]] = i;
      weights[face[2]] = j;
      Point x{};
      for (const size_t corner : face) {
        for (size_t axis = 0; axis < 3; ++axis)
          x[axis] += static_cast<PetscReal>(weights[corner]) * corners[corner][axis];
      }
      const PetscReal scale = kSphereRadius / std::hypot(x[0], x[1], x[2]);
      builder.AddCorner(weights, {scale * x[0], scale * x[1], scale * x[2]});
    };
    for (PetscInt j = 0; j < across; ++j) {
      for (PetscInt i = 0; i + j < across; ++i) {
        for (const auto &[a, b] : {std::pair(i, j), {i + 1, j}, {i, j + 1}}) add(a, b);
        if (i + j + 1 == across) continue;
        for (const auto &[a, b] : {std::pair(i + 1, j), {i + 1, j + 1}, {i, j + 1}}) add(a, b);
      }
    }
  }
  return builder.Finish("sphere");
}

}  // namespace examples
