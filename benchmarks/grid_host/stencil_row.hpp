// One row of the Jacobian, which couples a cell to those within two faces of it: 13 in 2D, and 25 in 3D.
#pragma once

#include <petscmat.h>

#include <array>
#include <cstdlib>
#include <vector>

#include "grid_host/patch.hpp"

namespace benchmark {

class StencilRow {
 public:
  static constexpr PetscInt kReach = 2;
  // Entries are summed in a box of slots around the cell, whose own slot is 0.
  static constexpr PetscInt kSide = 2 * kReach + 1;
  static constexpr Position kSlotStrides{1, kSide, kSide *kSide};

  StencilRow(const Patch &patch, PetscInt dimensions) : patch_(patch) {
    for (PetscInt slot = 0; slot < kSlots; ++slot) {
      const Position offset{slot % kSide - kReach, slot / kSide % kSide - kReach,
                            slot / kSlotStrides[2] - kReach};
      const PetscInt faces = std::abs(offset[0]) + std::abs(offset[1]) + std::abs(offset[2]);
      if (faces > kReach || (dimensions == 2 && offset[2] != 0)) continue;
      points_.push_back(
          {offset, slot, offset[0] + offset[1] * patch.Stride(1) + offset[2] * patch.Stride(2)});
    }
  }

  [[nodiscard]] PetscInt Size() const { return static_cast<PetscInt>(points_.size()); }

  void Add(PetscInt slot, PetscScalar value) { sums_[kSlots / 2 + slot] += value; }

  // Stores the sums as the cell's row, and clears them.
  PetscErrorCode MoveInto(Mat matrix, const Position &cell, PetscInt index) {
    PetscInt count = 0;
    for (const Point &point : points_) {
      if (patch_.IsBehindWall(cell[0] + point.offset[0]) || patch_.IsBehindWall(cell[1] + point.offset[1]) ||
          patch_.IsBehindWall(cell[2] + point.offset[2])) {
        continue;
      }
      columns_[count] = index + point.index_offset;
      values_[count++] = sums_[point.slot];
      sums_[point.slot] = 0;
    }
    return MatSetValuesLocal(matrix, 1, &index, count, columns_.data(), values_.data(), INSERT_VALUES);
  }

 private:
  static constexpr PetscInt kSlots = kSide * kSide * kSide;

  struct Point {
    Position offset;
    PetscInt slot;
    PetscInt index_offset;
  };

  Patch patch_;
  std::vector<Point> points_;
  std::array<PetscScalar, kSlots> sums_{};
  std::array<PetscInt, kSlots> columns_{};
  std::array<PetscScalar, kSlots> values_{};
};

}  // namespace benchmark
