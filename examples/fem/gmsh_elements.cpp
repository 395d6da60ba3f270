#include "fem/gmsh_elements.hpp"

namespace examples {
namespace {

using NumbersByOrder = std::vector<std::pair<Shape, std::vector<size_t>>>;

size_t CompleteNodes(Shape shape, size_t order) {
  const size_t n = order + 1;
  switch (shape) {
    case Shape::kPoint:
      return 1;
    case Shape::kLine:
      return n;
    case Shape::kTriangle:
      return n * (n + 1) / 2;
    case Shape::kQuadrangle:
      return n * n;
    case Shape::kTetrahedron:
      return n * (n + 1) * (n + 2) / 6;
    case Shape::kHexahedron:
      return n * n * n;
    case Shape::kPrism:
      return n * n * (n + 1) / 2;
    default:
      return n * (n + 1) * (2 * n + 1) / 6;
  }
}

// An incomplete element has nodes on its edges alone.
size_t IncompleteNodes(Shape shape, size_t order) {
  const size_t edges = std::array{0, 1, 3, 4, 6, 12, 9, 8}[static_cast<size_t>(shape)];
  return CornersOf(shape) + edges * (order - 1);
}

}  // namespace

std::unordered_map<size_t, ElementType> ListElementTypes() {
  const NumbersByOrder complete{{Shape::kPoint, {15}},
                                {Shape::kLine, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}},
                                {Shape::kTriangle, {2, 9, 21, 23, 25, 42, 43, 44, 45, 46}},
                                {Shape::kQuadrangle, {3, 10, 36, 37, 38, 47, 48, 49, 50, 51}},
                                {Shape::kTetrahedron, {4, 11, 29, 30, 31, 71, 72, 73, 74, 75}},
                                {Shape::kHexahedron, {5, 12, 92, 93, 94, 95, 96, 97, 98}},
                                {Shape::kPrism, {6, 13, 90, 91, 106, 107, 108, 109, 110}},
                                {Shape::kPyramid, {7, 14, 118, 119, 120, 121, 122, 123, 124}}};
  // From second order, at which a simplex is still complete.
  const NumbersByOrder incomplete{{Shape::kTriangle, {9, 20, 22, 24, 52, 53, 54, 55, 56}},
                                  {Shape::kQuadrangle, {16, 39, 40, 41, 57, 58, 59, 60, 61}},
                                  {Shape::kTetrahedron, {11, 137, 32, 33, 79, 80, 81, 82, 83}},
                                  {Shape::kHexahedron, {17, 99, 100, 101, 102, 103, 104, 105}},
                                  {Shape::kPrism, {18, 111, 112, 113, 114, 115, 116, 117}},
                                  {Shape::kPyramid, {19, 125, 126, 127, 128, 129, 130, 131}}};
  std::unordered_map<size_t, ElementType> types;
  for (const auto &[shape, numbers] : complete) {
    for (size_t k = 0; k < numbers.size(); ++k) types[numbers[k]] = {shape, CompleteNodes(shape, k + 1)};
  }
  for (const auto &[shape, numbers] : incomplete) {
    for (size_t k = 0; k < numbers.size(); ++k) types[numbers[k]] = {shape, IncompleteNodes(shape, k + 2)};
  }
  return types;
}

}  // namespace examples
