// One rank's cells of a DMDA, and their places in its ghosted vectors.
#pragma once

#include <petscdmda.h>

#include <algorithm>
#include <array>

namespace benchmark {

using Position = std::array<PetscInt, 3>;

class Patch {
 public:
  explicit Patch(const DMDALocalInfo &info)
      : info_(info), strides_{1, info.gxm, info.gxm * info.gym}, walls_(info.bx != DM_BOUNDARY_PERIODIC) {}

  [[nodiscard]] PetscInt Stride(int axis) const { return strides_[axis]; }

  [[nodiscard]] PetscInt Index(const Position &cell) const {
    return cell[0] - info_.gxs + (cell[1] - info_.gys) * strides_[1] + (cell[2] - info_.gzs) * strides_[2];
  }

  [[nodiscard]] bool IsBehindWall(PetscInt coordinate) const {
    return walls_ && (coordinate < 0 || coordinate >= info_.mx);
  }

  // Calls visit(position, index) for the owned cells, in the order of a global vector, widened by a margin
  // of ghost cells.
  template <class Visitor>
  void ForEachCell(PetscInt margin, Visitor visit) const {
    const Position first{std::max(info_.xs - margin, info_.gxs), std::max(info_.ys - margin, info_.gys),
                         std::max(info_.zs - margin, info_.gzs)};
    const Position end{std::min(info_.xs + info_.xm + margin, info_.gxs + info_.gxm),
                       std::min(info_.ys + info_.ym + margin, info_.gys + info_.gym),
                       std::min(info_.zs + info_.zm + margin, info_.gzs + info_.gzm)};
    for (PetscInt k = first[2]; k < end[2]; ++k) {
      for (PetscInt j = first[1]; j < end[1]; ++j) {
        const PetscInt row = Index({0, j, k});
        for (PetscInt i = first[0]; i < end[0]; ++i) visit(Position{i, j, k}, row + i);
      }
    }
  }

  // Calls visit(axis, direction) for the faces of a cell that are not walls. The direction is -1 or 1.
  template <int kDimensions, class Visitor>
  void ForEachFace(const Position &cell, Visitor visit) const {
    for (int axis = 0; axis < kDimensions; ++axis) {
      if (!walls_ || cell[axis] > 0) visit(axis, -1);
      if (!walls_ || cell[axis] < info_.mx - 1) visit(axis, 1);
    }
  }

 private:
  DMDALocalInfo info_;
  Position strides_;
  bool walls_;
};

}  // namespace benchmark
