// The FFT path. Where transforms diagonalise A, K and M, the linear part of the collocation system is
// one tridiagonal system of size r for each mode, and is solved exactly:
//
//   (I + z X + rho(z) e e') d = -h (K/M) (A y0 e_0 + P(grad V(p) - S (p - y0))),   z = h (K/M) (A + S).
//
// The shift S stands for the Hessian of V. With adaptive steps the damping rho includes it; at fixed
// steps it does not, so that the result is that of the method as defined.
#pragma once

#include "linear/transform/diagonalization.hpp"
#include "step/equations.hpp"
#include "system/declared/gradient_system.hpp"
#include "system/settings.hpp"

namespace ffed {

class SpectralEquations : public Equations {
 public:
  // Null unless transforms do diagonalise the operators.
  static std::unique_ptr<SpectralEquations> Create(GradientSystem &system, const Settings &settings,
                                                   const Accuracy &accuracy, Vec model);
  SpectralEquations(GradientSystem &system, const Settings &settings, const Accuracy &accuracy, Vec model,
                    Diagonalization diagonalization);

  Status Begin(const StepFrame &frame, Vec guess) override;
  Status Correction(Vec d, Vec correction) override;
  Status Estimate(Vec d, Vec error) override;
  Status Finish(Vec d, Vec correction, Vec y1) override;
  double Dissipation(Vec d) override;
  void SetSmooth(bool smooth) override { smooth_ = smooth; }
  void View(PetscViewer viewer) const override;

 private:
  double ChooseShift();
  void ChoosePrecision(Vec guess);
  // values holds the projected gradient, and then the correction to d.
  template <typename Real>
  void SolveLinearPart(const double *const *d, double *const *values, std::vector<Buffer<Real>> &buffers);
  // Transforms a state vector into spectrum, divided by M.
  void ForwardOverMass(Vec v, Buffer<double> &spectrum);
  Matrix ShiftRows(Index first, Index rows, double shift) const;

  GradientSystem &system_;
  const Settings &settings_;
  const Accuracy &accuracy_;
  bool damped_;
  const StepFrame *frame_ = nullptr;
  double shift_ = 0;
  double steepest_ = 0;  // the largest |V''|
  // Sizes that bring single-precision spectra to order 1. The first is 0 in double precision.
  double gradient_unit_ = 0;
  double step_unit_ = 0;
  bool smooth_ = false;
  bool conserves_mean_ = false;
  std::unique_ptr<Transform> transform_;
  Index modes_;
  Buffer<double> quadratic_;  // A
  Buffer<double> mobility_;   // K / M
  Buffer<double> mass_;       // empty for the identity
  Buffer<double> damping_;    // rho
  Buffer<double> start_;      // the spectrum of A y0
  std::vector<Buffer<double>> spectra_;
  std::vector<Buffer<float>> single_spectra_;
  std::vector<Buffer<double>> forcing_;
  VectorPool work_;
};

}  // namespace ffed
