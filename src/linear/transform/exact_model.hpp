// The transform model of a declared system whose A, K and M a transform diagonalises. A shift S for each
// field stands for the Hessian of V, and nothing else is approximate. So the linear terms need never be
// formed on the grid: the fused kernel solves, mode by mode,
//
//   (I + z X + rho(z) e e') d = -h (K/M) (A y0 e_0 + P(grad V(p) - S (p - y0))),   z = h (K/M) (A + S).
//
// With adaptive steps the damping rho includes the shift. At fixed steps it does not, so that the result
// is that of the method as defined.
#pragma once

#include <petscdmda.h>

#include "linear/transform/diagonalization.hpp"
#include "linear/transform/local_gain.hpp"
#include "linear/transform/transform_model.hpp"
#include "system/declared/gradient_system.hpp"

namespace ffed {

class ExactModel : public TransformModel, FusedKernel {
 public:
  // Null unless a transform does diagonalise the operators. A negative shift asks for an automatic one.
  static std::unique_ptr<ExactModel> Create(GradientSystem &system, const GridShape &grid,
                                            const Accuracy &accuracy, bool damped, double shift);
  ExactModel(GradientSystem &system, const GridShape &grid, const Accuracy &accuracy, bool damped,
             double shift, Diagonalization diagonalization);

  Status Begin(const StepFrame &frame, const LinearizationPoint &point, Vec guess, Workload &load) override;
  void Reset(Discard /*what*/) override {}
  Forecast Predict(const Workload &load, double h) const override;
  void View(PetscViewer viewer) const override;

 private:
  void Correct(Vec d, SolveTolerance need, Vec correction) override;
  void Estimate(Vec d, FilteredDefect &filtered) override;
  void MultiplyInPlace(Vec v) override { modes_->Multiply(*frame_, solve_precision_, v); }
  void Conserve(Vec d, Vec y1) override;

  // What is kept of one field, beside its DifferentialField.
  struct Field {
    ModeTable quadratic;  // A
    ModeTable mobility;   // K / M
    // The spectra of what does not depend on d in each row: A y0 in the first, and any forcing in all.
    std::vector<ModeTable> sources;
    bool conserves_mean = false;
    FieldStiffness stiffness{};
  };

  // The sizes that bring the spectra of the gradient and of d to order 1.
  struct Units {
    double gradient = 1;
    double step = 1;
  };

  Index FieldCount() const { return static_cast<Index>(fields_.size()); }
  bool ConservesMean(Index f);
  FieldStiffness StiffnessOf(const Field &field) const;
  // Gives the largest size of V''.
  double ChooseShifts(Vec y);
  void LimitGrowth(Index f);
  // ModelState::misfit for one field, on the mode where it is greatest.
  double Misfit(Index f, double least_curvature) const;
  void SetRates(Index f, double shift);
  void SetSources(Index f);
  void ChoosePrecision(Vec y, Vec guess, double steepest);
  // Takes the spectrum of a gradient to that of d.
  Modes GradientModes(Index f, Units units);
  // values holds the projected gradient in planes, and then minus the solution, plus any addend.
  template <typename Real>
  void SolveLinearPart(const Outputs &values, const double *const *addends, Units units);
  void CorrectInPlanes(Vec d, SolveTolerance need, const Outputs &values, const double *const *addends);
  template <typename Real>
  void FilterGradient(Vec gradient, const FilteredDefect &filtered, Units units);
  // Rows that take (y0, d) to coefficients of -(p - y0), which the shifts multiply.
  Matrix ShiftRows(Index first, Index rows) const;

  GradientSystem &declared_;
  double requested_shift_;
  std::vector<Field> fields_;
  std::vector<double> shifts_;
  // With several fields, a transform of one plane. It reads far less memory than one of interleaved fields.
  Owned<DM, DMDestroy> plane_grid_;
  std::unique_ptr<Transform> plane_transform_;
  std::optional<Units> single_units_;  // empty in double precision
  double largest_rate_ = 0;
  LocalGain gain_;
  Mass mass_;
};

}  // namespace ffed
