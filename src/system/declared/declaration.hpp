// What the user has told us about the problem, beyond the TS's own callbacks.
#pragma once

#include "system/declared/density.hpp"

namespace ffed {

// A matrix that is absent, constant, or filled by a callback for each state.
struct StateMatrix {
  bool Varies() const { return fill != nullptr; }
  Mat Constant() const { return Varies() ? nullptr : matrix.Get(); }
  // The matrix at y; it is refilled unless it already holds that state.
  Mat At(TS ts, Vec y);
  // An absent matrix is the identity.
  void Apply(TS ts, Vec y, Vec v, Vec product);

  OwnedMat matrix;
  TSFFEDMatrixFn *fill = nullptr;
  TSFFEDActionFn *action = nullptr;
  void *context = nullptr;
  Revision filled_for{};
};

template <typename Function>
struct Callback {
  explicit operator bool() const { return function != nullptr; }

  Function *function = nullptr;
  void *context = nullptr;
};

// The arguments of TSDiscGradSetFormulation(): y' = S(y) grad F(y).
struct DiscGradFormulation {
  PetscErrorCode (*structure)(TS, PetscReal, Vec, Mat, void *) = nullptr;
  PetscErrorCode (*functional)(TS, PetscReal, Vec, PetscScalar *, void *) = nullptr;
  PetscErrorCode (*gradient)(TS, PetscReal, Vec, Vec, void *) = nullptr;
  void *context = nullptr;
};

struct Declaration {
  bool HasPotential() const { return pointwise || gradient; }
  bool HasVaryingOperator() const { return mass.Varies() || mobility.Varies(); }
  // Stops with an error unless every matrix and the density act on vectors like state.
  void CheckSizes(Vec state) const;

  bool is_gradient_system = false;
  OwnedMat quadratic;  // A
  Callback<TSFFEDEnergyFn> potential;
  Callback<TSFFEDGradientFn> gradient;
  Density pointwise;
  StateMatrix hessian;
  StateMatrix mass;
  StateMatrix mobility;
  Callback<TSFFEDForcingFn> forcing;
  Callback<TSFFEDEnergyFn> energy;
  DiscGradFormulation discgrad;
  double energy_scale = 1;
};

// Prints each relative mismatch at y, and stops with an error that names the first wrong part.
void CheckGradient(TS ts, Declaration &declaration, Vec y);

}  // namespace ffed
