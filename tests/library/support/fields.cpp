#include "fields.hpp"

namespace ffed::test {

Matrix Times(const Matrix &left, const Matrix &right) {
  Matrix product = left;
  std::transform(left.Data(), left.Data() + left.Rows(), right.Data(), product.Data(), std::multiplies<>());
  return product;
}

double Mean(const Matrix &values) {
  return Sum(values.Data(), values.Rows()) / static_cast<double>(values.Rows());
}

Matrix FieldOf(const Matrix &state, Index field, Index fields) {
  return Matrix::Generate(state.Rows() / fields, 1,
                          [&](Index i, Index) { return state(i * fields + field); });
}

Matrix Interleaved(const std::vector<Matrix> &fields) {
  const auto count = static_cast<Index>(fields.size());
  return Matrix::Generate(fields[0].Rows() * count, 1,
                          [&](Index i, Index) { return fields[i % count](i / count); });
}

Calculus::Calculus(const Grid &grid, double spacing)
    : dm_(grid.dm), laplacian_(grid.Laplacian(-1 / (spacing * spacing))) {
  FFED_CALL(MatCreateVecs(laplacian_, in_.Out(), out_.Out()));
}

Matrix Calculus::Laplace(const Matrix &u) const {
  Scatter(u, in_);
  FFED_CALL(MatMult(laplacian_, in_, out_));
  return Gather(out_);
}

Matrix Calculus::Diffuse(const Matrix &m, const Matrix &u) const {
  return 0.5 * (Laplace(Times(m, u)) + Times(m, Laplace(u)) - Times(u, Laplace(m)));
}

Matrix Calculus::Coordinate(int axis) const {
  std::array<PetscInt, 3> first{};
  std::array<PetscInt, 3> count{};
  FFED_CALL(DMDAGetCorners(dm_, first.data(), &first[1], &first[2], count.data(), &count[1], &count[2]));
  {
    const Outputs entries(in_);
    for (Index n = 0; n < entries.Length(); ++n) {
      const std::array<Index, 3> offset{n % count[0], n / count[0] % count[1], n / count[0] / count[1]};
      entries[0][n] = static_cast<double>(first[axis] + offset[axis]);
    }
  }
  return Gather(in_);
}

Owned<DM, DMDestroy> Calculus::WithFields(PetscInt fields) const {
  Owned<DM, DMDestroy> dm;
  FFED_CALL(DMDACreateCompatibleDMDA(dm_, fields, dm.Out()));
  return dm;
}

PhaseField PhaseField::DoubleWell(const Calculus &calculus, bool varying_mobility) {
  PhaseField model{calculus, [](double c) { return (c * c - 1) * (c * c - 1) / 4; },
                   [](double c) { return c * c * c - c; }, nullptr};
  if (varying_mobility) model.mobility = [](double c) { return 1 + c * c; };
  return model;
}

Matrix PhaseField::Flow(const Matrix &c, const Matrix &mu) const {
  return mobility ? calculus.Diffuse(Map(c, mobility), mu) : calculus.Laplace(mu);
}

Rhs PhaseField::Velocity() const {
  return [model = *this](double, const Matrix &c) { return model.Flow(c, model.Potential(c)); };
}

double PhaseField::Energy(const Matrix &c) const {
  return Mean(Map(c, density) - 0.5 * Times(c, calculus.Laplace(c)));
}

Matrix ExplicitSolution(const Rhs &f, const Matrix &start, double end, DM dm) {
  return Experiment(dm, start, "-ts_type rk -ts_rk_type 8vr -ts_dt 1e-4" + Tolerance(1e-11))
      .SetRhs(f)
      .Solve(end);
}

long StepsOn(const Experiment &run, const std::string &model) {
  const std::string view = run.View();
  const size_t line = view.find("steps on each linear model");
  const size_t at = view.find(model, line);
  return at < view.find('\n', line) ? std::stol(view.substr(at + model.size())) : 0;
}

}  // namespace ffed::test
