// The transform model of any problem on a grid: M and J are replaced by their mean stencils. The residual
// stays the problem's own, so the transform need not diagonalise anything exactly.
//
// It takes all that it knows from a few evaluations of the function, and never calls the Jacobian.
#pragma once

#include <petscdm.h>

#include "linear/krylov/true_jacobian.hpp"
#include "linear/transform/symbols.hpp"
#include "linear/transform/transform_model.hpp"

namespace ffed {

class AveragedModel : public TransformModel, public Resolvent {
 public:
  AveragedModel(System &system, const GridShape &grid, const Accuracy &accuracy, bool damped)
      : TransformModel(system, accuracy, damped), grid_(grid), dm_(Owned<DM, DMDestroy>::Share(grid.dm)) {}

  // At fixed steps no estimate makes up for a different damping term, so the true one must be used.
  void DampWith(TrueJacobian &jacobian) { true_damping_ = &jacobian; }

  Status Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess, Workload &load) override;
  Status Damp(Vec d, SolveTolerance need, Vec &force) override;
  Status Filter(Vec defect, Vec moment, FilteredDefect &filtered) override;
  void Reset(Discard what) override;
  Forecast Predict(const Workload &load, double h) const override;
  void View(PetscViewer viewer) const override;

  // The KSP is wanted where uncoupled fields have failed, so this keeps the block between them.
  bool Linearize(const LinearizationPoint &point) override { return Average(point, true) == Status::kOk; }
  bool Resolve(Vec b, Vec x) override;
  Mass &GetMass() override { return differenced_->GetMass(); }

 private:
  // Fills the rates, masses and constraints of modes_.
  Status Average(const LinearizationPoint &point, bool couples);
  // Finds what seldom changes: the walls, and how far the stencils reach.
  void Survey();
  MeanStencils ProbeStencils();
  void SetStep(DifferentialField &field);
  void ChoosePrecision(Vec guess);

  GridShape grid_;
  Owned<DM, DMDestroy> dm_;
  TrueJacobian *true_damping_ = nullptr;
  std::optional<DifferencedJacobian> differenced_;
  std::optional<Lattice> lattice_;
  Boundary boundary_;
  long averages_ = 0;
  long next_survey_ = 0;
  double entries_ = 0;
  double largest_rate_ = 0;
};

}  // namespace ffed
