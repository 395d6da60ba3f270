// The kinds of vector and matrix in which a program may hold one and the same problem.
#pragma once

#include <petscdm.h>

#include "run.hpp"

namespace ffed::test {

// A state, the DM that made it if any, and minus the Laplacian of the graph that couples its entries.
struct Layout {
  // One of plain, ghosted, nest, da, stag, plex and composite.
  explicit Layout(const std::string &kind);

  // Whether v has the type, the DM, the mapping and the ghosts of the state.
  bool IsOwnKind(Vec v) const;

  Owned<DM, DMDestroy> dm;
  OwnedVec state;
  Matrix laplacian;
};

// A Jacobian of any type, filled from a dense matrix with the pattern of the layout.
class Storage {
 public:
  Storage(const Layout &layout, const std::string &type);
  Storage(const Storage &) = delete;
  Storage &operator=(const Storage &) = delete;

  Mat Get() const { return matrix_; }
  void Set(const Matrix &values);

 private:
  void CreateNest();
  void CreateUnassembled();

  const Layout &layout_;
  std::string type_;
  OwnedMat matrix_;
  Matrix values_;
  // Of a nest: the global rows in each of its two parts.
  std::array<std::vector<Index>, 2> parts_;
};

}  // namespace ffed::test
