// A declared gradient system, M(y) y' = -K(y) grad U(y) + f(t). With mu = P grad U(p) plus the damping
// term, the scheme is P(M(p) p') = -h P(K(p) mu) + h P f.
#pragma once

#include <functional>

#include "system/declared/potential.hpp"

namespace ffed {

class GradientSystem : public System {
 public:
  GradientSystem(TS ts, Vec model, Declaration &declaration);

  // The terms of F = M y' + K A y + (K grad V - f), for integrators that treat them apart.
  enum Terms : unsigned { kInertia = 1, kLinear = 2, kNonlinear = 4, kAll = 7 };
  void Evaluate(unsigned terms, double t, Vec y, Vec ydot, Vec f);

  Index Fields() const override { return std::max(declaration_.pointwise.fields, System::Fields()); }
  void Implicit(double t, Vec y, Vec ydot, Vec f) override { Evaluate(kAll, t, y, ydot, f); }
  void Sample(double t, Vec y, Vec ydot, Vec f) override;
  void BeginStep(const StepFrame &frame) override;
  void Residual(const StepFrame &frame, Vec d, Vec force, Vec residual) override;
  void Defect(const StepFrame &frame, Vec d, Vec defect) override;
  bool MayJump() const override { return static_cast<bool>(declaration_.forcing); }
  bool IsDefinedAt(const StepFrame &frame, Vec d, Vec y) override;
  double Dissipation(const StepFrame &frame, Vec d, Vec force) override;
  bool HasMobility() const override { return declaration_.mobility.matrix != nullptr; }
  void ChemicalPotential(Vec y, Vec mu) override;
  bool MayHaveMass() const override { return declaration_.mass.matrix != nullptr; }

  // Computes the first count coefficients of mu, for ChemicalPotentialAt().
  void ProjectChemicalPotential(const StepFrame &frame, Vec d, Vec force, Index count);
  // out = sum of basis_values[j] mu_j.
  void ChemicalPotentialAt(const Matrix &basis_values, Vec out);
  // Coefficient i of h f on this step, up to r; null for an unforced problem.
  Vec Forcing(Index i) { return declaration_.forcing ? forcing_[i] : nullptr; }

  Declaration &Declared() { return declaration_; }
  Potential &GetPotential() { return potential_; }

 private:
  // Rows first to first + rows of the residual, from as many coefficients of mu as they reach.
  void Assemble(const StepFrame &frame, Vec d, Index first, Index rows, Vec residual);
  // Adds the rows of P(matrix(p) v), where v = basis coefficients in terms.
  void AddProjectedProduct(const StepFrame &frame, Vec d, StateMatrix &matrix, double factor,
                           const std::function<void(const Matrix &, Vec)> &combine, Index terms, Index first,
                           Index rows, Vec residual);

  Declaration &declaration_;
  Potential potential_;
  VectorPool chemical_;
  VectorPool forcing_;
  VectorPool work_;
};

}  // namespace ffed
