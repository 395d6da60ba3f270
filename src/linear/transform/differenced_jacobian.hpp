// The true M and J at one point, by differences of the function alone, with no matrix or Jacobian.
#pragma once

#include "system/frozen_function.hpp"
#include "system/mass.hpp"

namespace ffed {

class DifferencedJacobian : public Linearization {
 public:
  DifferencedJacobian(System &system, Index fields)
      : system_(system), fields_(fields), frozen_(system), mass_(system.Work()) {}

  // False if the function is not finite there. An M that is structure alone is kept, unless asked for.
  bool MoveTo(const LinearizationPoint &point, bool examine_mass);

  void ApplyJacobian(Vec v, Vec product) override { frozen_.Quotient(StepAlong(v), 1, 0, v, product); }
  // The same for the chemical potential of a system with a mobility.
  void ApplyStiffness(Vec v, Vec product);
  Mass &GetMass() override { return mass_; }
  long Linearizations() const override { return linearizations_; }

  Workspace &Work() const { return system_.Work(); }
  double Shift() const { return frozen_.Point().shift; }
  double Scale() const { return frozen_.Scale(); }
  // A typical size of each field.
  const std::vector<double> &Scales() const { return scales_; }

 private:
  // The multiple of v that perturbs no field by too much.
  double StepAlong(Vec v) const;

  System &system_;
  Index fields_;
  FrozenFunction frozen_;
  Mass mass_;
  std::vector<double> scales_;
  long linearizations_ = 0;
};

}  // namespace ffed
