// y' = S(y) grad F(y), as programs for PETSc's discgrad pose it. The scheme is p' = h P(S(p) P grad F),
// which keeps F for a skew S and lowers it for a negative one.
#pragma once

#include "support/matrices.hpp"
#include "system/declared/declaration.hpp"
#include "system/system.hpp"

namespace ffed {

class DiscGradSystem : public System {
 public:
  DiscGradSystem(TS ts, Vec model, const DiscGradFormulation &formulation)
      : System(ts, model), formulation_(formulation), work_(model) {
    const auto size = static_cast<PetscInt>(LocalSize(model));
    FFED_CALL(MatCreate(Comm(ts), structure_.Out()));
    FFED_CALL(MatSetSizes(structure_, size, size, PETSC_DETERMINE, PETSC_DETERMINE));
    FFED_CALL(MatSetType(structure_, MATAIJ));
    FFED_CALL(MatSetUp(structure_));
    FFED_CALL(MatSetOption(structure_, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  }

  void Implicit(double t, Vec y, Vec ydot, Vec f) override {
    Gradient(t, y, work_[0]);
    ApplyStructure(t, y, work_[0], f);
    FFED_CALL(VecAYPX(f, -1, ydot));
  }

  void Residual(const StepFrame &frame, Vec d, Vec /*force*/, Vec residual) override {
    const Tableau &tableau = *frame.tableau;
    const auto time = [&](Index k) { return frame.t + tableau.rule.nodes[k] * frame.h; };
    for (Index k = 0; k < tableau.q; ++k) {
      EvaluateRow(tableau.stages.Row(k), frame, d, work_[0]);
      Gradient(time(k), work_[0], stages_[k]);
    }
    const Matrix projection = tableau.projection.Top(tableau.r);
    const Matrix projector = tableau.values.Block(0, 0, tableau.q, tableau.r) * projection;
    FFED_CALL(VecCopy(d, residual));
    for (Index k = 0; k < tableau.q; ++k) {
      EvaluateRow(tableau.stages.Row(k), frame, d, work_[0]);
      Combine(projector.Row(k), Inputs().Add(stages_, tableau.q), Outputs(work_[1]));
      ApplyStructure(time(k), work_[0], work_[1], work_[2]);
      Combine(-frame.h * projection.Block(0, k, tableau.r, 1), Inputs(work_[2]), Outputs(residual, tableau.r),
              Mode::kAdd);
    }
  }

  // A damping term would spoil the conservation that a skew S gives.
  bool AllowsDamping() const override { return false; }

 private:
  void Gradient(double t, Vec y, Vec gradient) {
    const auto prepared = PrepareCallback(t, y);
    FFED_CALL(formulation_.gradient(ts_, t, y, gradient, formulation_.context));
  }

  void ApplyStructure(double t, Vec y, Vec v, Vec product) {
    if (Fetch(MatAssembled, structure_.Get())) FFED_CALL(MatZeroEntries(structure_));
    const auto prepared = PrepareCallback(t, y);
    FFED_CALL(formulation_.structure(ts_, t, y, structure_, formulation_.context));
    FinishAssembly(structure_);
    FFED_CALL(MatMult(structure_, v, product));
  }

  DiscGradFormulation formulation_;
  OwnedMat structure_;
  VectorPool work_;
};

}  // namespace ffed
