#include "system/declared/potential.hpp"

namespace ffed {
namespace {

FFED_VECTORIZED void ScalePlanes(const std::vector<double> &factors, Index count, double *planes) {
  for (const double factor : factors) {
    for (Index k = 0; k < count; ++k) planes[k] *= factor;
    planes += count;
  }
}

}  // namespace

double Potential::Value(Vec y) {
  if (declaration_.pointwise) return declaration_.pointwise.Total(y, work_[0]);
  double value = 0;
  if (declaration_.potential)
    FFED_CALL(declaration_.potential.function(ts_, y, &value, declaration_.potential.context));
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
    declaration_.pointwise.Gradient(y, gradient);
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

void Potential::Curvature(Vec y, Vec curvature, std::vector<double> &least) {
  if (declaration_.pointwise) return SetHessianDiagonal(declaration_.pointwise, y, 0, curvature, &least);
  const double step = kDifferenceStep * TypicalSize(y);
  FFED_CALL(VecCopy(y, work_[0]));
  FFED_CALL(VecShift(work_[0], step));
  Gradient(work_[0], curvature);
  Gradient(y, work_[0]);
  FFED_CALL(VecAXPBY(curvature, -1 / step, 1 / step, work_[0]));
}

void Potential::Project(const StepFrame &frame, Vec d, const Matrix &weights, const Matrix &linear,
                        const std::vector<double> &factors, Layout layout, double *const *out) {
  if (declaration_.pointwise) return ProjectDensity(frame, d, weights, linear, factors, layout, out);
  const Tableau &tableau = *frame.tableau;
  const Index length = LocalSize(frame.y0);
  Combine(factors[0] * linear, Inputs(frame.y0).Add(d, tableau.r).Data(), out, length);
  for (Index k = 0; declaration_.gradient && k < tableau.q; ++k) {
    EvaluateRow(tableau.stages.Row(k), frame, d, work_[0]);
    Gradient(work_[0], work_[1]);
    Combine(weights.Block(0, k, weights.Rows(), 1), Inputs(work_[1]).Data(), out, length, Mode::kAdd);
  }
}

// One pass over memory: the stages and gradients of a tile never leave the cache. Each gradient lands in the
// slot that the stage before it has just left.
void Potential::ProjectDensity(const StepFrame &frame, Vec d, const Matrix &weights, const Matrix &linear,
                               const std::vector<double> &factors, Layout layout, double *const *out) {
  const Tableau &tableau = *frame.tableau;
  const Density &density = declaration_.pointwise;
  const Index fields = density.fields;
  const Index tile = density.PointsInTile();
  const Index rows = weights.Rows();
  Inputs state(frame.y0);
  state.Add(d, tableau.r);
  const Index points = state.Length() / fields;
  const Matrix coefficients = weights.Beside((fields > 1 ? 1 : factors[0]) * linear);

  // The stages and a spare slot. Several fields also need the state and the results, in planes.
  const Index first_state = tableau.q + 1;
  const Index first_result = first_state + tableau.r + 1;
  tiles_.resize((first_result + rows) * tile * fields);
  const auto slot = [&](Index k) { return tiles_.data() + k * tile * fields; };
  std::array<const double *, Inputs::kCapacity> sources{};
  std::array<double *, Inputs::kCapacity> stages{};
  std::array<double *, Inputs::kCapacity> targets{};
  for (Index k = 0; k < tableau.q; ++k) {
    sources[k] = slot(k);
    stages[k] = slot(k + 1);
  }
  for (Index first = 0; first < points; first += tile) {
    const Index count = std::min(tile, points - first);
    for (Index j = 0; j <= tableau.r; ++j) {
      if (fields > 1) ToPlanes(fields, count, state[j] + first * fields, slot(first_state + j));
      sources[tableau.q + j] = fields > 1 ? slot(first_state + j) : state[j] + first;
    }
    for (Index i = 0; i < rows; ++i) targets[i] = fields > 1 ? slot(first_result + i) : out[i] + first;
    Combine(tableau.stages, &sources[tableau.q], stages.data(), count * fields);
    for (Index k = 0; k < tableau.q; ++k) density.Evaluate(1, first, count, stages[k], slot(k));
    for (Index j = 0; fields > 1 && j <= tableau.r; ++j) ScalePlanes(factors, count, slot(first_state + j));
    Combine(coefficients, sources.data(), targets.data(), count * fields);
    for (Index i = 0; fields > 1 && i < rows; ++i) {
      if (layout == Layout::kAsState)
        FromPlanes(fields, count, targets[i], count, nullptr, out[i] + first * fields);
      for (Index f = 0; layout == Layout::kPlanes && f < fields; ++f)
        std::copy_n(targets[i] + f * count, count, out[i] + f * points + first);
    }
  }
  density.EndPass(frame.y0);
}

}  // namespace ffed
