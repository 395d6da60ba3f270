#include "fem/mixed_form.hpp"

#include <petscdt.h>

#include <numeric>

namespace examples {
namespace {

// Exact to degree 5, and so for a quartic f.
constexpr PetscInt kQuadraturePointsPerAxis = 3;
constexpr PetscReal kMassSolveTolerance = 1e-13;

}  // namespace

PetscErrorCode MixedForm::Create(const ElementSpace &space, const SpinodalModel &model) {
  space_ = &space;
  model_ = model;
  corners_ = space.Dimension() + 1;
  for (OwnedVec *vector : {&local_state_, &local_rate_, &local_residual_}) {
    PetscCall(DMCreateLocalVector(space.Mesh(), vector->Out()));
  }
  return CreateQuadrature();
}

PetscErrorCode MixedForm::CreateQuadrature() {
  const PetscInt dim = space_->Dimension();
  Owned<PetscQuadrature, PetscQuadratureDestroy> rule;
  PetscInt count = 0;
  const PetscReal *points = nullptr;
  const PetscReal *weights = nullptr;
  PetscCall(PetscDTStroudConicalQuadrature(dim, 1, kQuadraturePointsPerAxis, -1, 1, rule.Out()));
  PetscCall(PetscQuadratureGetData(rule, nullptr, nullptr, &count, &points, &weights));
  const PetscReal total = std::accumulate(weights, weights + count, 0.0);
  for (PetscInt q = 0; q < count; ++q) {
    weights_.push_back(weights[q] / total);
    auto &phi = basis_.emplace_back();
    for (PetscInt axis = 0; axis < dim; ++axis) phi[axis + 1] = (points[q * dim + axis] + 1) / 2;
    phi[0] = 1 - std::accumulate(phi.begin(), phi.end(), 0.0);
  }
  values_.resize(count);
  samples_.resize(count);
  return 0;
}

PetscReal MixedForm::Mass(const Element &element, PetscInt i, PetscInt j) const {
  return element.geometry.volume * (i == j ? 2 : 1) / static_cast<PetscReal>(corners_ * (corners_ + 1));
}

void MixedForm::SamplePotential(const Element &element, const PetscScalar state[], PetscInt derivative) {
  std::array<PetscScalar, 4> c{};
  for (PetscInt i = 0; i < corners_; ++i) c[i] = state[element.places[i]];
  for (size_t q = 0; q < values_.size(); ++q)
    values_[q] = std::inner_product(c.begin(), c.end(), basis_[q].begin(), 0.0);
  model_.potential.Evaluate(derivative, static_cast<PetscInt>(values_.size()), values_.data(),
                            samples_.data());
  for (size_t q = 0; q < samples_.size(); ++q) samples_[q] *= weights_[q] * element.geometry.volume;
}

void MixedForm::AddResidual(const Element &element, const PetscScalar state[], const PetscScalar rate[],
                            PetscScalar residual[]) {
  SamplePotential(element, state, 1);
  for (PetscInt i = 0; i < corners_; ++i) {
    PetscScalar conservation = 0;
    PetscScalar chemical = 0;
    for (PetscInt j = 0; j < corners_; ++j) {
      const PetscInt c = element.places[j];
      const PetscInt mu = c + 1;
      const PetscReal mass = Mass(element, i, j);
      const PetscReal stiffness = element.geometry.stiffness[i * corners_ + j];
      conservation += mass * rate[c] + model_.mobility * stiffness * state[mu];
      chemical += mass * state[mu] - model_.kappa * stiffness * state[c];
    }
    for (size_t q = 0; q < samples_.size(); ++q) chemical -= samples_[q] * basis_[q][i];
    residual[element.places[i]] += conservation;
    residual[element.places[i] + 1] += chemical;
  }
}

PetscErrorCode MixedForm::AddJacobian(const Element &element, const PetscScalar state[], PetscReal shift,
                                      Mat matrix) {
  SamplePotential(element, state, 2);
  const PetscInt size = 2 * corners_;
  std::array<PetscInt, 8> places{};
  std::array<PetscScalar, 64> block{};
  for (PetscInt i = 0; i < corners_; ++i) {
    places[2 * i] = element.places[i];
    places[2 * i + 1] = element.places[i] + 1;
    PetscScalar *conservation = &block[2 * i * size];
    PetscScalar *chemical = conservation + size;
    for (PetscInt j = 0; j < corners_; ++j) {
      const PetscReal stiffness = element.geometry.stiffness[i * corners_ + j];
      PetscScalar curvature = 0;
      for (size_t q = 0; q < samples_.size(); ++q) curvature += samples_[q] * basis_[q][i] * basis_[q][j];
      conservation[2 * j] = shift * Mass(element, i, j);
      conservation[2 * j + 1] = model_.mobility * stiffness;
      chemical[2 * j] = -model_.kappa * stiffness - curvature;
      chemical[2 * j + 1] = Mass(element, i, j);
    }
  }
  return MatSetValuesLocal(matrix, size, places.data(), size, places.data(), block.data(), ADD_VALUES);
}

PetscErrorCode MixedForm::Residual(TS /*ts*/, PetscReal /*time*/, Vec state, Vec rate, Vec residual,
                                   void *ctx) {
  auto &self = *static_cast<MixedForm *>(ctx);
  DM plex = self.space_->Mesh();
  const PetscScalar *y = nullptr;
  const PetscScalar *y_dot = nullptr;
  PetscScalar *sums = nullptr;
  PetscCall(DMGlobalToLocal(plex, state, INSERT_VALUES, self.local_state_));
  PetscCall(DMGlobalToLocal(plex, rate, INSERT_VALUES, self.local_rate_));
  PetscCall(VecZeroEntries(self.local_residual_));
  PetscCall(VecGetArrayRead(self.local_state_, &y));
  PetscCall(VecGetArrayRead(self.local_rate_, &y_dot));
  PetscCall(VecGetArray(self.local_residual_, &sums));
  for (const Element &element : self.space_->Elements()) self.AddResidual(element, y, y_dot, sums);
  PetscCall(VecRestoreArray(self.local_residual_, &sums));
  PetscCall(VecRestoreArrayRead(self.local_rate_, &y_dot));
  PetscCall(VecRestoreArrayRead(self.local_state_, &y));
  PetscCall(VecZeroEntries(residual));
  return DMLocalToGlobal(plex, self.local_residual_, ADD_VALUES, residual);
}

PetscErrorCode MixedForm::Jacobian(TS /*ts*/, PetscReal /*time*/, Vec state, Vec /*rate*/, PetscReal shift,
                                   Mat jacobian, Mat preconditioner, void *ctx) {
  auto &self = *static_cast<MixedForm *>(ctx);
  const PetscScalar *y = nullptr;
  PetscCall(DMGlobalToLocal(self.space_->Mesh(), state, INSERT_VALUES, self.local_state_));
  PetscCall(MatZeroEntries(preconditioner));
  PetscCall(VecGetArrayRead(self.local_state_, &y));
  for (const Element &element : self.space_->Elements())
    PetscCall(self.AddJacobian(element, y, shift, preconditioner));
  PetscCall(VecRestoreArrayRead(self.local_state_, &y));
  PetscCall(MatAssemblyBegin(preconditioner, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(preconditioner, MAT_FINAL_ASSEMBLY));
  if (jacobian == preconditioner) return 0;
  PetscCall(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));  // Moves a matrix-free operator's base point.
  return MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode MixedForm::Energy(TS /*ts*/, Vec state, PetscReal *energy, void *ctx) {
  auto &self = *static_cast<MixedForm *>(ctx);
  const PetscInt corners = self.corners_;
  const PetscScalar *y = nullptr;
  PetscCall(DMGlobalToLocal(self.space_->Mesh(), state, INSERT_VALUES, self.local_state_));
  PetscCall(VecGetArrayRead(self.local_state_, &y));
  *energy = 0;
  for (const Element &element : self.space_->Elements()) {
    self.SamplePotential(element, y, 0);
    PetscReal sum = std::accumulate(self.samples_.begin(), self.samples_.end(), 0.0);
    // c'Sc in differences, which do not cancel: the rows of S sum to zero.
    for (PetscInt i = 0; i < corners; ++i) {
      for (PetscInt j = 0; j < i; ++j) {
        const PetscScalar difference = y[element.places[i]] - y[element.places[j]];
        sum -= self.model_.kappa / 2 * element.geometry.stiffness[i * corners + j] * difference * difference;
      }
    }
    *energy += sum;
  }
  PetscCall(VecRestoreArrayRead(self.local_state_, &y));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, energy, 1, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
  return 0;
}

// The algebraic row is linear in mu, so one Newton step on it is exact.
PetscErrorCode MixedForm::SolveForChemicalPotential(Vec state) {
  OwnedIS mu;
  OwnedVec residual;
  OwnedMat jacobian;
  OwnedMat mass;
  PetscCall(CreateFieldIndices(state, 1, mu.Out()));
  PetscCall(VecISSet(state, mu, 0));
  PetscCall(VecDuplicate(state, residual.Out()));
  PetscCall(DMCreateMatrix(space_->Mesh(), jacobian.Out()));
  PetscCall(Residual(nullptr, 0, state, state, residual, this));  // The rate does not enter that row.
  PetscCall(Jacobian(nullptr, 0, state, state, 0, jacobian, jacobian, this));
  PetscCall(MatCreateSubMatrix(jacobian, mu, mu, MAT_INITIAL_MATRIX, mass.Out()));

  OwnedKSP solver;
  OwnedVec load;
  OwnedVec solution;
  PC preconditioner = nullptr;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, solver.Out()));
  PetscCall(KSPSetOperators(solver, mass, mass));
  PetscCall(KSPSetType(solver, KSPCG));
  PetscCall(KSPGetPC(solver, &preconditioner));
  PetscCall(PCSetType(preconditioner, PCJACOBI));
  PetscCall(KSPSetTolerances(solver, kMassSolveTolerance, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(MatCreateVecs(mass, solution.Out(), load.Out()));
  PetscCall(VecISCopy(residual, mu, SCATTER_REVERSE, load));
  PetscCall(KSPSolve(solver, load, solution));
  return VecISAXPY(state, mu, -1, solution);
}

PetscErrorCode CreateFieldIndices(Vec state, PetscInt field, IS *indices) {
  PetscInt first = 0;
  PetscInt end = 0;
  PetscCall(VecGetOwnershipRange(state, &first, &end));
  return ISCreateStride(PETSC_COMM_WORLD, (end - first) / 2, first + field, 2, indices);
}

}  // namespace examples
