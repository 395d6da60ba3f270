// The model's stencils, on ghosted arrays. A face's mobility is the mean of those of its two cells.
#pragma once

#include <petscmat.h>

#include "common/problem.hpp"
#include "grid_host/patch.hpp"
#include "grid_host/stencil_row.hpp"

namespace benchmark {

template <class Material, int kDimensions>
class FiniteVolumes {
 public:
  FiniteVolumes(const Material &material, const Patch &patch, double spacing)
      : material_(material),
        patch_(patch),
        half_inverse_area_(0.5 / (spacing * spacing)),
        stiffness_(kSpinodalKappa / (spacing * spacing)) {}

  // The sum of the owned cells' energy densities.
  [[nodiscard]] double DensitySum(const PetscScalar *c) const {
    double sum = 0;
    patch_.ForEachCell(0, [&](const Position &cell, PetscInt p) {
      sum += material_.Value(c[p]);
      // Each of a face's two cells takes half of its energy.
      ForEachNeighbour(cell, p, [&](PetscInt q) { sum += stiffness_ / 4 * PetscSqr(c[p] - c[q]); });
    });
    return sum;
  }

  // The chemical potential of the owned cells and their neighbours.
  void Potential(const PetscScalar *c, PetscScalar *__restrict mu) const {
    patch_.ForEachCell(1, [&](const Position &cell, PetscInt p) {
      double drops = 0;
      ForEachNeighbour(cell, p, [&](PetscInt q) { drops += c[p] - c[q]; });
      mu[p] = material_.Slope(c[p]) + stiffness_ * drops;
    });
  }

  // The rate and the result have no ghost cells.
  void Residual(const PetscScalar *c, const PetscScalar *mu, const PetscScalar *rate,
                PetscScalar *__restrict result) const {
    patch_.ForEachCell(0, [&](const Position &cell, PetscInt p) {
      double outflow = 0;
      ForEachNeighbour(cell, p, [&](PetscInt q) { outflow += Conductance(c[p], c[q]) * (mu[p] - mu[q]); });
      *result++ = *rate++ + outflow;
    });
  }

  PetscErrorCode Jacobian(const PetscScalar *c, const PetscScalar *mu, double shift, Mat matrix) const {
    StencilRow row(patch_, kDimensions);
    PetscErrorCode status = kSuccess;
    patch_.ForEachCell(0, [&](const Position &cell, PetscInt p) {
      double conductances = 0;
      patch_.ForEachFace<kDimensions>(cell, [&](int axis, int direction) {
        const PetscInt q = p + direction * patch_.Stride(axis);
        const PetscInt slot = direction * StencilRow::kSlotStrides[axis];
        Position neighbour = cell;
        neighbour[axis] += direction;
        const double conductance = Conductance(c[p], c[q]);
        conductances += conductance;
        AddPotentialSlopes(neighbour, c[q], slot, -conductance, &row);
        const double drop = half_inverse_area_ * (mu[p] - mu[q]);
        row.Add(0, drop * Material::MobilitySlope(c[p]));
        row.Add(slot, drop * Material::MobilitySlope(c[q]));
      });
      AddPotentialSlopes(cell, c[p], 0, conductances, &row);
      row.Add(0, shift);
      if (status == kSuccess) status = row.MoveInto(matrix, cell, p);
    });
    return status;
  }

 private:
  template <class Visitor>
  void ForEachNeighbour(const Position &cell, PetscInt index, Visitor visit) const {
    patch_.ForEachFace<kDimensions>(
        cell, [&](int axis, int direction) { visit(index + direction * patch_.Stride(axis)); });
  }

  [[nodiscard]] double Conductance(double c, double neighbour) const {
    return half_inverse_area_ * (Material::Mobility(c) + Material::Mobility(neighbour));
  }

  // Adds the weighted derivatives of the potential of the cell in the given slot.
  void AddPotentialSlopes(const Position &cell, double c, PetscInt slot, double weight,
                          StencilRow *row) const {
    double diagonal = material_.Curvature(c);
    patch_.ForEachFace<kDimensions>(cell, [&](int axis, int direction) {
      diagonal += stiffness_;
      row->Add(slot + direction * StencilRow::kSlotStrides[axis], -weight * stiffness_);
    });
    row->Add(slot, weight * diagonal);
  }

  Material material_;
  Patch patch_;
  double half_inverse_area_;
  double stiffness_;
};

}  // namespace benchmark
