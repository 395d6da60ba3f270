// Problems on a grid that a test states with whole fields, as a program that knows nothing of ffed would.
#pragma once

#include "grid.hpp"

namespace ffed::test {

Matrix Times(const Matrix &left, const Matrix &right);
double Mean(const Matrix &values);
// Between a state of interleaved fields and one column for each.
Matrix FieldOf(const Matrix &state, Index field, Index fields);
Matrix Interleaved(const std::vector<Matrix> &fields);

// The difference operators of a grid, on fields in the ordering of its global vectors.
class Calculus {
 public:
  explicit Calculus(const Grid &grid, double spacing = 1);

  Matrix Laplace(const Matrix &u) const;
  // div(m grad u), with the mean of m on each face.
  Matrix Diffuse(const Matrix &m, const Matrix &u) const;
  // The index of each point along an axis.
  Matrix Coordinate(int axis) const;
  // The same grid with several fields.
  Owned<DM, DMDestroy> WithFields(PetscInt fields) const;

 private:
  DM dm_;
  OwnedMat laplacian_;
  OwnedVec in_;
  OwnedVec out_;
};

// c' = div(m(c) grad mu), mu = f'(c) - Laplace c.
struct PhaseField {
  // f = (c^2 - 1)^2 / 4, with m = 1 or m = 1 + c^2.
  static PhaseField DoubleWell(const Calculus &calculus, bool varying_mobility = false);

  Matrix Potential(const Matrix &c) const { return Map(c, slope) - calculus.Laplace(c); }
  Matrix Flow(const Matrix &c, const Matrix &mu) const;
  Rhs Velocity() const;
  double Energy(const Matrix &c) const;

  const Calculus &calculus;
  std::function<double(double)> density;
  std::function<double(double)> slope;
  std::function<double(double)> mobility;  // empty for 1
};

// By PETSc's explicit method of order 8, far below the errors that the tests allow.
Matrix ExplicitSolution(const Rhs &f, const Matrix &start, double end, DM dm);

// From -ts_view.
long StepsOn(const Experiment &run, const std::string &model);

}  // namespace ffed::test
