// The collocation residual of any system, with EFFED's damping term, preconditioned.
#pragma once

#include <optional>

#include "linear/conservation.hpp"
#include "linear/krylov/damping.hpp"
#include "linear/krylov/krylov_model.hpp"
#include "linear/polynomial/polynomial_model.hpp"
#include "step/equations.hpp"

namespace ffed {

class GalerkinEquations : public Equations {
 public:
  // mfn is null for FFED. The damping term uses damping_pencil, or pencil if that is null.
  GalerkinEquations(System &system, const Accuracy &accuracy, Vec model, Index r, MFN mfn,
                    std::unique_ptr<Pencil> pencil, std::unique_ptr<Pencil> damping_pencil);

  Status Begin(const StepFrame &frame, Vec guess) override;
  Status Correction(Vec d, Vec correction) override;
  Status Estimate(Vec d, Vec error) override;
  Status Finish(Vec d, Vec correction, Vec y1) override;
  double Dissipation(Vec d) override;
  void SetSmooth(bool smooth) override { smooth_ = smooth; }
  bool Improve() override;
  void Forget() override;
  void MakeConsistent(double t, double h, Vec y) override;
  const Pencil *GetPencil() const override { return &z_.GetPencil(); }
  PetscInt LinearIterations() const override;
  void View(PetscViewer viewer) const override;

 protected:
  virtual Status Residual(Vec d, Vec residual);

  const StepFrame *frame_ = nullptr;
  PencilOperator z_;

 private:
  System &system_;
  const Accuracy &accuracy_;
  std::optional<PencilOperator> damping_z_;
  std::optional<Damping> damping_;
  ShiftedPreconditioner shifted_;
  PolynomialPreconditioner polynomial_;

  OwnedVec residual_;
  VectorPool work_;
  Conservation conservation_;
  bool smooth_ = false;
  bool is_retry_ = false;
  bool at_midpoint_ = false;
  long polynomial_uses_ = 0;
};

void ViewPencil(const Pencil &pencil, PetscViewer viewer);

}  // namespace ffed
