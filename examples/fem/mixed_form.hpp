// Cahn-Hilliard in mixed form, as an ordinary implicit PETSc problem F(y, y') = 0 for y = (c, mu):
//
//   M c' + m S mu           = 0,
//   M mu - kappa S c - N(c) = 0,   N_i = integral of f'(c) phi_i,
//
// with the consistent mass matrix M and the stiffness matrix S. The second row is algebraic.
#pragma once

#include "common/spinodal.hpp"
#include "fem/element_space.hpp"

namespace examples {

class MixedForm {
 public:
  PetscErrorCode Create(const ElementSpace &space, const SpinodalModel &model);
  // Sets mu so that the algebraic row holds.
  PetscErrorCode SolveForChemicalPotential(Vec state);

  // Callbacks whose context is a MixedForm.
  static PetscErrorCode Residual(TS ts, PetscReal time, Vec state, Vec rate, Vec residual, void *ctx);
  static PetscErrorCode Jacobian(TS ts, PetscReal time, Vec state, Vec rate, PetscReal shift, Mat jacobian,
                                 Mat preconditioner, void *ctx);
  static PetscErrorCode Energy(TS ts, Vec state, PetscReal *energy, void *ctx);

 private:
  using Element = ElementSpace::Element;

  PetscErrorCode CreateQuadrature();
  [[nodiscard]] PetscReal Mass(const Element &element, PetscInt i, PetscInt j) const;
  // Sets samples_ to this derivative of f at the element's quadrature points, times their weights.
  void SamplePotential(const Element &element, const PetscScalar state[], PetscInt derivative);
  void AddResidual(const Element &element, const PetscScalar state[], const PetscScalar rate[],
                   PetscScalar residual[]);
  PetscErrorCode AddJacobian(const Element &element, const PetscScalar state[], PetscReal shift, Mat matrix);

  const ElementSpace *space_ = nullptr;
  SpinodalModel model_;
  PetscInt corners_ = 0;
  std::vector<PetscReal> weights_;               // They sum to 1.
  std::vector<std::array<PetscReal, 4>> basis_;  // phi_i at each quadrature point.
  std::vector<PetscScalar> values_, samples_;
  OwnedVec local_state_, local_rate_, local_residual_;
};

// The places of c (field 0) or of mu (field 1) in a state.
PetscErrorCode CreateFieldIndices(Vec state, PetscInt field, IS *indices);

}  // namespace examples
