#include "linear/polynomial/chebyshev.hpp"

namespace ffed {

constexpr double kLevelRatio = 1.08;
constexpr double kLargestRadius = 1e6;
constexpr size_t kMostTables = 256;

// The interval reaches a little below zero, for the unstable modes of a nonconvex energy.
SpectralInterval SpectralInterval::Covering(double radius) {
  const int level =
      static_cast<int>(std::ceil(std::log(std::clamp(radius, 0.1, 1e30)) / std::log(kLevelRatio)));
  const double upper = std::pow(kLevelRatio, level);
  return {level, -std::min(upper, 1.0), upper};
}

ChebyshevSeries Interpolate(const std::function<Matrix(double)> &f, const SpectralInterval &interval,
                            Index count) {
  std::vector<double> cosines(4 * count);
  for (Index j = 0; j < 4 * count; ++j)
    cosines[j] = std::cos(kPi * static_cast<double>(j) / static_cast<double>(2 * count));
  std::vector<Matrix> values;
  for (Index j = 0; j < count; ++j) {
    values.push_back(f(interval.lower + (interval.upper - interval.lower) * (1 + cosines[2 * j + 1]) / 2));
  }
  ChebyshevSeries series{interval.lower, interval.upper, std::vector(count, 0.0 * values[0])};
  const Index entries = values[0].Rows() * values[0].Columns();
  for (Index k = 0; k < count; ++k) {
    const double weight = (k == 0 ? 1.0 : 2.0) / static_cast<double>(count);
    for (Index j = 0, angle = k; j < count; ++j) {
      for (Index e = 0; e < entries; ++e)
        series.terms[k].Data()[e] += weight * cosines[angle] * values[j].Data()[e];
      angle += 2 * k;
      if (angle >= 4 * count) angle -= 4 * count;
    }
  }
  return series;
}

Matrix Evaluate(const ChebyshevSeries &series, double z) {
  const double x = (2 * z - series.lower - series.upper) / (series.upper - series.lower);
  Matrix sum = 0.0 * series.terms[0];
  double older = x;
  double current = 1;
  for (const Matrix &term : series.terms) {
    for (Index e = 0; e < sum.Rows() * sum.Columns(); ++e) sum.Data()[e] += current * term.Data()[e];
    older = std::exchange(current, 2 * x * current - older);
  }
  return sum;
}

const ChebyshevSolver::Table &ChebyshevSolver::TableFor(const ScalarFunction &f,
                                                        const SpectralInterval &interval) {
  if (f.key == 0 || tables_.size() > kMostTables) tables_.clear();
  Table &table = tables_[{f.key, interval.level}];
  if (!table.tails.empty()) return table;

  // The poles of s for r = 1 make the slowest series: a decade for each 0.65 sqrt(width) terms.
  const auto count = static_cast<Index>(24 + 11 * std::sqrt(interval.upper));
  table.series =
      Interpolate([&](double z) { return Matrix::RowOf({f.evaluate(z).real()}); }, interval, count);
  table.tails.assign(count + 1, 0);
  for (Index k = count - 1; k >= 0; --k) {
    const double size = std::abs(table.series.terms[k](0));
    table.tails[k] = table.tails[k + 1] + (size <= 2 * kEpsilon ? 0 : size);
  }
  // Terms too near the end are aliased, so a tail that starts there bounds nothing.
  table.tails.resize(count - count / 16);
  return table;
}

double ChebyshevSolver::SumInDouble(PencilOperator &z, const ChebyshevSeries &series, Index count, Vec b,
                                    Vec x) {
  Vec current = Lazily(work_[0], b);
  Vec older = Lazily(work_[1], b);
  Vec product = Lazily(work_[2], b);
  FFED_CALL(VecCopy(b, current));
  FFED_CALL(VecZeroEntries(older));
  FFED_CALL(VecAXPBY(x, series.terms[0](0), 0, b));
  for (Index k = 1; k < count; ++k, std::swap(current, older)) {
    if (!z.Apply(current, product)) return kInfinity;
    const double factor = (k == 1 ? 2 : 4) / (series.upper - series.lower);
    FFED_CALL(VecAXPBYPCZ(older, factor, -factor * (series.upper + series.lower) / 2, -1, product, current));
    FFED_CALL(VecAXPY(x, series.terms[k](0), older));
  }
  return std::hypot(Norm(current), Norm(older)) / (std::sqrt(2) * Norm(b));
}

MatrixFunctionResult ChebyshevSolver::Solve(PencilOperator &z, const ScalarFunction &f, PetscInt most_terms,
                                            double tolerance, bool required, Vec b, Vec x) {
  StencilMatrix *stencil = z.Stencil();
  if (!stencil && !required) return {};
  const double radius = stencil ? z.Step() * stencil->Radius() : 2 * z.Stiffness();
  if (!(radius <= kLargestRadius)) return {};
  const Table &table = TableFor(f, SpectralInterval::Covering(radius));

  // Rounding moves z by the precision times the radius, and the slope of f is a fraction of 1.
  const double float_error = 2e-7 + 2e-9 * radius;
  const bool in_float = stencil && tolerance >= 2 * float_error;
  const double rounding = in_float ? float_error : kEpsilon * radius / 30;
  tolerance = std::max({tolerance, 2e-13, 2 * rounding});
  MatrixFunctionResult result;
  // A few weakly unstable modes make the vectors grow, which a second, longer sum makes up for.
  double growth = 1;
  for (int attempt = 0; attempt < 2 && !result.converged; ++attempt) {
    const double allowed = (tolerance - rounding) / (attempt == 0 ? 1 : 5 * growth);
    const auto tail = std::find_if(table.tails.begin() + 2, table.tails.end(),
                                   [&](double size) { return size <= allowed; });
    const Index count = tail - table.tails.begin();
    if (tail == table.tails.end() || count > most_terms) break;
    growth = in_float ? stencil->Apply(table.series, count, z.Step(), Inputs(b).Data(), Outputs(x).Data())
                      : SumInDouble(z, table.series, count, b, x);
    result.products += static_cast<PetscInt>(count - 1);
    result.error = (*tail + kEpsilon) * growth + rounding;
    result.converged = result.error <= 1.5 * tolerance;
  }
  if (!result.converged && !(growth <= 1.5)) z.RejectPolynomials();
  return result;
}

}  // namespace ffed
