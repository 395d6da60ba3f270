// The Hessian of V, frozen at a state. Products are differenced unless it was declared, or V is a density.
#pragma once

#include "system/declared/potential.hpp"

namespace ffed {

class Hessian {
 public:
  Hessian(TS ts, Vec model, Declaration &declaration)
      : ts_(ts), declaration_(declaration), potential_(ts, model, declaration), work_(model) {}

  // y must stay as it is while this is in use. scale is a typical size of its entries.
  void Freeze(Vec y, double scale) {
    y_ = y;
    scale_ = scale;
    const Density &density = declaration_.pointwise;
    if (density.fields > 1) {
      SetHessianMatrix(density, y, scale, blocks_);
    } else if (density) {
      SetHessianDiagonal(density, y, scale, work_[0]);
    } else if (!declaration_.hessian.matrix) {
      potential_.Gradient(y, work_[0]);
    }
  }

  void Apply(Vec v, Vec product) {
    if (Diagonal()) {
      FFED_CALL(VecPointwiseMult(product, Diagonal(), v));
    } else if (Mat entries = Entries()) {
      FFED_CALL(MatMult(entries, v, product));
    } else {
      const double step = kDifferenceStep * scale_ / TypicalSize(v);
      FFED_CALL(VecWAXPY(work_[1], step, v, y_));
      potential_.Gradient(work_[1], product);
      FFED_CALL(VecAXPBY(product, -1 / step, 1 / step, work_[0]));
    }
  }

  // At most one of these is not null.
  Vec Diagonal() { return declaration_.pointwise && !blocks_ ? work_[0] : nullptr; }
  Mat Entries() { return declaration_.pointwise ? blocks_.Get() : declaration_.hessian.At(ts_, y_); }

 private:
  TS ts_;
  Declaration &declaration_;
  Potential potential_;
  VectorPool work_;
  OwnedMat blocks_;  // for a density of several fields
  Vec y_ = nullptr;
  double scale_ = 1;
};

}  // namespace ffed
