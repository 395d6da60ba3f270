// The transform model of a declared system whose A, K and M a transform diagonalises. A shift S stands
// for the Hessian of V, and nothing else is approximate. So the linear terms need never be formed on the
// grid: the fused kernel solves, mode by mode,
//
//   (I + z X + rho(z) e e') d = -h (K/M) (A y0 e_0 + P(grad V(p) - S (p - y0))),   z = h (K/M) (A + S).
//
// With adaptive steps the damping rho includes the shift. At fixed steps it does not, so that the result
// is that of the method as defined.
#pragma once

#include "linear/transform/diagonalization.hpp"
#include "linear/transform/transform_model.hpp"
#include "system/declared/gradient_system.hpp"

namespace ffed {

class ExactModel : public TransformModel, FusedKernel {
 public:
  // Null unless a transform does diagonalise the operators. A negative shift asks for an automatic one.
  static std::unique_ptr<ExactModel> Create(GradientSystem &system, const GridShape &grid,
                                            const Accuracy &accuracy, bool damped, double shift);
  ExactModel(GradientSystem &system, const Accuracy &accuracy, bool damped, double shift,
             Diagonalization diagonalization);

  Status Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess) override;
  Linearization *Truth() override { return nullptr; }
  FusedKernel *Fused() override { return this; }
  void Describe(Workload &load) const override;
  Forecast Predict(const Workload &load, double h) const override;
  void View(PetscViewer viewer) const override;

 private:
  void Correct(Vec d, Finesse finesse, Vec correction) override;
  void Estimate(Vec d, const FilteredDefect &filtered) override;
  void Conserve(Vec d, Vec y1) override;

  DifferentialField &Field() { return modes_->differential[0]; }
  bool ConservesMean();
  // Gives the largest size of V''.
  double ChooseShift(Vec y);
  void LimitGrowth();
  // On the mode where it is greatest.
  double Softness(double least_curvature) const;
  void SetRates(double shift);
  void SetSources();
  void ChoosePrecision(Vec y, Vec guess, double steepest);
  // Takes the spectrum of a gradient, in multiples of gradient_unit, to that of d in those of step_unit.
  Modes GradientModes(double gradient_unit, double step_unit);
  // values holds the projected gradient, and then the correction to d.
  template <typename Real>
  void SolveLinearPart(const Inputs &d, const Outputs &values, double gradient_unit, double step_unit);
  template <typename Real>
  void FilterGradient(Vec gradient, const FilteredDefect &filtered, double gradient_unit, double step_unit);
  // Rows that take (y0, d) to coefficients of -S (p - y0).
  Matrix ShiftRows(Index first, Index rows) const;

  GradientSystem &declared_;
  double requested_shift_;
  double shift_ = 0;
  // The sizes that bring single-precision spectra to order 1; both 0 in double precision.
  double gradient_unit_ = 0;
  double step_unit_ = 0;
  ModeTable quadratic_;  // A
  ModeTable mobility_;   // K / M
  // The spectra of what does not depend on d in each row: A y0 in the first, and any forcing in all.
  std::vector<ModeTable> sources_;
  double largest_rate_ = 0;
  bool conserves_mean_ = false;
};

}  // namespace ffed
