#include "fem/simplices.hpp"

#include <cmath>

namespace examples {

std::vector<PetscInt> Simplices::FirstVertices() const {
  std::vector<PetscInt> first;
  for (size_t vertex = 0; vertex < nodes.size(); ++vertex) {
    if (nodes[vertex] == static_cast<PetscInt>(first.size())) first.push_back(static_cast<PetscInt>(vertex));
  }
  return first;
}

// With G the Gram matrix of the edges from corner 0, grad phi_i . grad phi_j is G^-1 for i, j > 0.
SimplexGeometry MeasureSimplex(PetscInt dim, const std::array<Point, 4> &corners) {
  std::array<Point, 3> gram{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};
  for (PetscInt i = 0; i < dim; ++i) {
    for (PetscInt j = 0; j < dim; ++j) {
      gram[i][j] = 0;
      for (int x = 0; x < 3; ++x)
        gram[i][j] += (corners[i + 1][x] - corners[0][x]) * (corners[j + 1][x] - corners[0][x]);
    }
  }
  const auto cofactor = [&gram](PetscInt i, PetscInt j) {
    return gram[(i + 1) % 3][(j + 1) % 3] * gram[(i + 2) % 3][(j + 2) % 3] -
           gram[(i + 1) % 3][(j + 2) % 3] * gram[(i + 2) % 3][(j + 1) % 3];
  };
  const PetscReal determinant =
      gram[0][0] * cofactor(0, 0) + gram[0][1] * cofactor(0, 1) + gram[0][2] * cofactor(0, 2);
  SimplexGeometry geometry;
  geometry.volume = std::sqrt(determinant) / std::tgamma(dim + 1);
  for (PetscInt i = 1; i <= dim; ++i) {
    for (PetscInt j = 1; j <= dim; ++j) {
      const PetscReal entry = geometry.volume * cofactor(i - 1, j - 1) / determinant;
      geometry.stiffness[i * (dim + 1) + j] = entry;
      // The basis functions sum to one, so every row and column sums to zero.
      geometry.stiffness[i * (dim + 1)] -= entry;
      geometry.stiffness[j] -= entry;
      geometry.stiffness[0] += entry;
    }
  }
  return geometry;
}

}  // namespace examples
