// Gmsh's types of element, of every order, complete or not.
#pragma once

#include <unordered_map>

#include "fem/shapes.hpp"

namespace examples {

struct ElementType {
  Shape shape;
  size_t nodes;  // The corners come first.
};

// By Gmsh's numbers.
std::unordered_map<size_t, ElementType> ListElementTypes();

}  // namespace examples
