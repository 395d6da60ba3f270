// Linear finite elements for the pair (c, mu) on a distributed DMPlex.
#pragma once

#include "common/options.hpp"
#include "fem/simplices.hpp"

namespace examples {

class ElementSpace : public Space {
 public:
  struct Element {
    // For each corner, the place of c in a local vector. That of mu is the next.
    std::array<PetscInt, 4> places{};
    SimplexGeometry geometry;
  };

  enum class Domain { kT, kSphere };
  // Meshes the domain, or reads the file that -mesh names.
  PetscErrorCode Create(Domain domain, Settings *settings);

  [[nodiscard]] DM Mesh() const override { return plex_; }
  [[nodiscard]] PetscInt Components() const override { return 2; }
  [[nodiscard]] PetscInt NodeNumber(PetscInt node) const override { return numbers_[node]; }
  [[nodiscard]] Point NodePosition(PetscInt node) const override { return positions_[node]; }
  [[nodiscard]] const char *VtkExtension() const override { return ".vtu"; }
  PetscErrorCode WriteVtk(const std::string &path, Vec state) const override;
  // mu follows from c.
  [[nodiscard]] std::vector<std::string> StartFields() const override { return {"c"}; }
  [[nodiscard]] std::vector<double> Place(const Samples &samples, const WantedFields &wanted) const override;

  [[nodiscard]] PetscInt Dimension() const { return dim_; }
  // Each element is on exactly one rank.
  [[nodiscard]] const std::vector<Element> &Elements() const { return elements_; }

 private:
  // The number that a cell or a node has in the whole mesh, from its point in this rank's part.
  using Numbering = std::function<PetscInt(PetscInt point)>;

  PetscErrorCode MakeMesh(Domain domain);
  PetscErrorCode Distribute(PetscSF *migration);
  PetscErrorCode DefineFields();
  PetscErrorCode ListNodes(const Numbering &number);
  PetscErrorCode ListElements(const Numbering &number);

  Simplices mesh_;  // Whole on rank 0, and empty on the others.
  OwnedDM plex_;
  PetscInt dim_ = 2;
  std::vector<PetscInt> numbers_;
  std::vector<Point> positions_;
  std::vector<Element> elements_;
};

}  // namespace examples
