#include "system/declared/potential.hpp"

namespace ffed {

void Potential::Pointwise(int derivative, Vec y, Vec result) const {
  const Inputs in(y);
  const Outputs out(result);
  FFED_CALL(declaration_.pointwise.function(derivative, 0, static_cast<PetscInt>(in.Length()), in[0], out[0],
                                            declaration_.pointwise.context));
}

double Potential::Value(Vec y) {
  double value = 0;
  if (declaration_.pointwise) {
    Pointwise(0, y, work_[0]);
    const Inputs terms(work_[0]);
    value = Sum(terms[0], terms.Length());
    SumOverRanks(Comm(y), &value, 1);
  } else if (declaration_.potential) {
    FFED_CALL(declaration_.potential.function(ts_, y, &value, declaration_.potential.context));
  }
  return value;
}

double Potential::Energy(Vec y) {
  const double value = Value(y);
  if (!declaration_.quadratic) return value;
  FFED_CALL(MatMult(declaration_.quadratic, y, work_[0]));
  return value + Dot(y, work_[0]) / 2;
}

void Potential::Gradient(Vec y, Vec gradient) {
  if (declaration_.pointwise) {
    Pointwise(1, y, gradient);
  } else if (declaration_.gradient) {
    FFED_CALL(declaration_.gradient.function(ts_, y, gradient, declaration_.gradient.context));
  } else {
    FFED_CALL(VecZeroEntries(gradient));
  }
}

void Potential::AddQuadratic(Vec v, Vec out) {
  if (!declaration_.quadratic) return;
  FFED_CALL(MatMult(declaration_.quadratic, v, work_[0]));
  FFED_CALL(VecAXPY(out, 1, work_[0]));
}

void Potential::Curvature(Vec y, Vec curvature) {
  if (declaration_.pointwise) return Pointwise(2, y, curvature);
  const double step = kDifferenceStep * TypicalSize(y);
  FFED_CALL(VecCopy(y, work_[0]));
  FFED_CALL(VecShift(work_[0], step));
  Gradient(work_[0], curvature);
  Gradient(y, work_[0]);
  FFED_CALL(VecAXPBY(curvature, -1 / step, 1 / step, work_[0]));
}

void Potential::Project(const StepFrame &frame, Vec d, const Matrix &weights, const Matrix &linear,
                        double *const *out) {
  const Tableau &tableau = *frame.tableau;
  const Index length = LocalSize(frame.y0);
  if (!declaration_.pointwise) {
    Combine(linear, Inputs(frame.y0).Add(d, tableau.r).Data(), out, length);
    for (Index k = 0; declaration_.gradient && k < tableau.q; ++k) {
      EvaluateRow(tableau.stages.Row(k), frame, d, work_[0]);
      Gradient(work_[0], work_[1]);
      Combine(weights.Block(0, k, weights.Rows(), 1), Inputs(work_[1]).Data(), out, length, Mode::kAdd);
    }
    return;
  }

  // One pass over memory: the stages and gradients of a tile never leave the cache.
  Inputs state(frame.y0);
  state.Add(d, tableau.r);
  tiles_.resize((tableau.q + 1) * kTile);
  const Matrix coefficients = weights.Beside(linear);
  std::array<const double *, Inputs::kCapacity> sources{};
  std::array<double *, Inputs::kCapacity> stages{};
  std::array<double *, Inputs::kCapacity> targets{};
  for (Index k = 0; k < tableau.q; ++k) {
    sources[k] = tiles_.data() + k * kTile;
    stages[k] = tiles_.data() + (k + 1) * kTile;
  }
  for (Index start = 0; start < length; start += kTile) {
    const Index size = std::min(kTile, length - start);
    for (Index j = 0; j <= tableau.r; ++j) sources[tableau.q + j] = state[j] + start;
    for (Index i = 0; i < weights.Rows(); ++i) targets[i] = out[i] + start;
    Combine(tableau.stages, &sources[tableau.q], stages.data(), size);
    for (Index k = 0; k < tableau.q; ++k) {
      FFED_CALL(declaration_.pointwise.function(1, static_cast<PetscInt>(start), static_cast<PetscInt>(size),
                                                stages[k], stages[k] - kTile,
                                                declaration_.pointwise.context));
    }
    Combine(coefficients, sources.data(), targets.data(), size);
  }
}

void Hessian::Freeze(Vec y, double scale) {
  y_ = y;
  scale_ = scale;
  if (declaration_.pointwise) {
    potential_.Curvature(y, work_[0]);
  } else if (!declaration_.hessian.matrix) {
    potential_.Gradient(y, work_[0]);
  }
}

void Hessian::Apply(Vec v, Vec product) {
  if (Diagonal()) {
    FFED_CALL(VecPointwiseMult(product, Diagonal(), v));
  } else if (declaration_.hessian.matrix) {
    FFED_CALL(MatMult(Declared(), v, product));
  } else {
    const double step = kDifferenceStep * scale_ / TypicalSize(v);
    FFED_CALL(VecWAXPY(work_[1], step, v, y_));
    potential_.Gradient(work_[1], product);
    FFED_CALL(VecAXPBY(product, -1 / step, 1 / step, work_[0]));
  }
}

}  // namespace ffed
