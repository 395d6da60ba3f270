// What the shared plumbing knows of a discretisation.
#pragma once

#include <petscdm.h>

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "common/owned.hpp"
#include "input/columns.hpp"

namespace examples {

using Point = std::array<PetscReal, 3>;  // Unused coordinates are 0.
using Formula = std::function<PetscReal(const Point &)>;

// The nodes (cell centres or vertices) that this rank owns, in the order of the state vector.
class Space {
 public:
  virtual ~Space() = default;

  // Null if there is no mesh.
  [[nodiscard]] virtual DM Mesh() const = 0;
  // The unknowns at a node. The first is the phase field.
  [[nodiscard]] virtual PetscInt Components() const { return 1; }
  // A numbering of the nodes that is the same on any number of ranks.
  [[nodiscard]] virtual PetscInt NodeNumber(PetscInt node) const = 0;
  [[nodiscard]] virtual Point NodePosition(PetscInt node) const = 0;
  // Null if there is nothing to draw.
  [[nodiscard]] virtual const char *VtkExtension() const = 0;
  // Replaces the file atomically. Collective.
  virtual PetscErrorCode WriteVtk(const std::string &path, Vec state) const = 0;
  // The names of the components that a user's file gives for a start; none if that is the state's own name.
  [[nodiscard]] virtual std::vector<std::string> StartFields() const { return {}; }
  // The whole state, by node number, from those fields of a file. On rank 0; throws BadFile.
  [[nodiscard]] virtual std::vector<double> Place(const Samples &samples, const WantedFields &wanted) const;

  // Sets one component at each node to value(node).
  PetscErrorCode FillNodes(const std::function<PetscReal(PetscInt)> &value, Vec state,
                           PetscInt component = 0) const;
  PetscErrorCode Fill(const Formula &formula, Vec state, PetscInt component = 0) const;
};

}  // namespace examples
