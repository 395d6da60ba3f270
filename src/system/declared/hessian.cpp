#include "system/declared/hessian.hpp"

namespace ffed {

void Hessian::Freeze(Vec y, double scale) {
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

void Hessian::Apply(Vec v, Vec product) {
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

}  // namespace ffed
