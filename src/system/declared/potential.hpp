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
  // The Hessian of V applied to the vector of ones: its diagonal, for a pointwise V.
  void Curvature(Vec y, Vec curvature);

  // out[i] = sum over k of weights(i, k) grad V(p at node k), plus linear(i, :) (y0, d).
  void Project(const StepFrame &frame, Vec d, const Matrix &weights, const Matrix &linear,
               double *const *out);

 private:
  void Pointwise(int derivative, Vec y, Vec result) const;

  TS ts_;
  Declaration &declaration_;
  VectorPool work_;
  Buffer<double> tiles_;
};

// The Hessian of V, frozen at a state. Products are differenced unless it was declared.
class Hessian {
 public:
  Hessian(TS ts, Vec model, Declaration &declaration)
      : ts_(ts), declaration_(declaration), potential_(ts, model, declaration), work_(model) {}

  // y must stay as it is while this is in use. scale is a typical size of its entries.
  void Freeze(Vec y, double scale);
  void Apply(Vec v, Vec product);
  // At most one of these is not null.
  Vec Diagonal() { return declaration_.pointwise ? work_[0] : nullptr; }
  Mat Declared() { return declaration_.pointwise ? nullptr : declaration_.hessian.At(ts_, y_); }

 private:
  TS ts_;
  Declaration &declaration_;
  Potential potential_;
  VectorPool work_;
  Vec y_ = nullptr;
  double scale_ = 1;
};

}  // namespace ffed
