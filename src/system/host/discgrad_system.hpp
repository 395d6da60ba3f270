// y' = S(y) grad F(y), as programs for PETSc's discgrad pose it. The scheme is p' = h P(S(p) P grad F),
// which keeps F for a skew S and lowers it for a negative one.
#pragma once

#include "support/matrices.hpp"
#include "system/declared/declaration.hpp"
#include "system/system.hpp"

namespace ffed {

class DiscGradSystem : public System {
 public:
  DiscGradSystem(TS ts, Vec model, const DiscGradFormulation &formulation);

  void Implicit(double t, Vec y, Vec ydot, Vec f) override;
  void Residual(const StepFrame &frame, Vec d, Vec force, Vec residual) override;
  void Defect(const StepFrame &frame, Vec d, Vec defect) override;
  // A damping term would spoil the conservation that a skew S gives.
  bool AllowsDamping() const override { return false; }

 private:
  void Gradient(double t, Vec y, Vec gradient);
  void ApplyStructure(double t, Vec y, Vec v, Vec product);

  DiscGradFormulation formulation_;
  OwnedMat structure_;
  VectorPool work_;
};

}  // namespace ffed
