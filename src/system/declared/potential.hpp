// The declared energy U = y'Ay/2 + V(y), whichever way V was given.
#pragma once

#include "system/declared/declaration.hpp"
#include "system/system.hpp"

namespace ffed {

class Potential {
 public:
  Potential(TS ts, Vec model, Declaration &declaration) : ts_(ts), declaration_(declaration), work_(model) {}

  // U, unscaled.
  double Energy(Vec y);
  double Value(Vec y);
  void Gradient(Vec y, Vec gradient);
  // out += A v.
  void AddQuadratic(Vec v, Vec out);
  // The diagonal of the Hessian of a density. For any other V, the Hessian applied to the vector of ones.
  // A density of several fields also sets least, as SetHessianDiagonal() does.
  void Curvature(Vec y, Vec curvature, std::vector<double> &least);

  // How the fields of a result lie.
  enum class Layout { kAsState, kPlanes };
  // out[i] = sum over k of weights(i, k) grad V(p at node k), plus linear(i, :) (y0, d) with each field of
  // the density times its factor.
  void Project(const StepFrame &frame, Vec d, const Matrix &weights, const Matrix &linear,
               const std::vector<double> &factors, Layout layout, double *const *out);

 private:
  void ProjectDensity(const StepFrame &frame, Vec d, const Matrix &weights, const Matrix &linear,
                      const std::vector<double> &factors, Layout layout, double *const *out);

  TS ts_;
  Declaration &declaration_;
  VectorPool work_;
  Buffer<double> tiles_;
};

}  // namespace ffed
