// A potential that sums over points, each of which has the same fields.
//
// A state holds the fields of each point together. The user's functions take a tile of points at a time, in
// planes: all of one field, and then all of the next.
#pragma once

#include "ffed/ffed.h"
#include "support/vectors.hpp"

namespace ffed {

struct Density {
  // One of several fields that has no function is zero.
  explicit operator bool() const { return function != nullptr || fields > 1; }
  // Of count points from this rank's first, in planes.
  void Evaluate(int derivative, Index first, Index count, const double *y, double *result) const;
  // Near kTile entries, and a multiple of the widest vector's lanes.
  Index PointsInTile() const;
  // Calls visit(first point, count, planes) for each tile of y.
  template <typename Visit>
  void ForEachTile(Vec y, Visit visit) const;

  // These are collective.
  double Total(Vec y, Vec work) const;
  void Gradient(Vec y, Vec gradient) const;

  TSFFEDDensityFn *function = nullptr;
  TSFFEDDensityFn *hessian = nullptr;  // may be null
  void *context = nullptr;
  Index fields = 1;
};

// The planes lie pitch apart. addend may be null.
void ToPlanes(Index fields, Index count, const double *state, double *planes);
void FromPlanes(Index fields, Index count, const double *planes, Index pitch, const double *addend,
                double *state);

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
}

}  // namespace ffed
