// A potential that sums over points, each of which has the same fields.
//
// A state holds the fields of each point together. The user's functions take a tile of points at a time, in
// planes: all of one field, and then all of the next.
#pragma once

#include "ffed/ffed.h"
#include "support/vectors.hpp"
#include "system/declared/interpreted_density.hpp"

namespace ffed {

struct Density {
  // One of several fields that has no function is zero.
  explicit operator bool() const { return function != nullptr || fields > 1; }
  // Of count points from this rank's first, in planes.
  void Evaluate(int derivative, Index first, Index count, const double *y, double *result) const;
  // A multiple of the widest vector's lanes.
  Index PointsInTile() const;

  // These are collective.
  // Calls visit(first point, count, planes) for each tile of y.
  template <typename Visit>
  void ForEachTile(Vec y, Visit visit) const;
  // Evaluate() on all of a state that has one field, and so is its own plane.
  void EvaluateWhole(int derivative, Vec y, double *result) const;
  // Must follow any other pass of Evaluate() over a state.
  void EndPass(Vec y) const;
  double Total(Vec y, Vec work) const;
  void Gradient(Vec y, Vec gradient) const;

  TSFFEDDensityFn *function = nullptr;
  TSFFEDDensityFn *hessian = nullptr;  // may be null
  void *context = nullptr;
  Index fields = 1;
  EndOfPassFn *end_of_pass = nullptr;  // may be null
  bool is_interpreted = false;
};

// The planes lie pitch apart. addend may be null.
void ToPlanes(Index fields, Index count, const double *state, double *planes);
void FromPlanes(Index fields, Index count, const double *planes, Index pitch, const double *addend,
                double *state);

// The Hessian has one small block at each point.
// Differences are in proportion to the size of y, or to scale if that is larger. Both are collective.
// With several fields, least gets a number for each, such that no block is below the diagonal matrix of them.
void SetHessianDiagonal(const Density &density, Vec y, double scale, Vec diagonal,
                        std::vector<double> *least = nullptr);
// Makes the matrix if it is null.
void SetHessianMatrix(const Density &density, Vec y, double scale, OwnedMat &matrix);

template <typename Visit>
void Density::ForEachTile(Vec y, Visit visit) const {
  const Inputs state(y);
  const Index points = state.Length() / fields;
  const Index tile = PointsInTile();
  Buffer<double> planes(tile * fields);
  for (Index first = 0; first < points; first += tile) {
    const Index count = std::min(tile, points - first);
    ToPlanes(fields, count, state[0] + first * fields, planes.data());
    visit(first, count, planes.data());
  }
  EndPass(y);
}

}  // namespace ffed
