#include "linear/transform/modal_system.hpp"

#include "scheme/filter.hpp"

namespace ffed {
namespace {

void Provide(ModeTables &tables, size_t rows, Index columns, Index length) {
  tables.resize(rows);
  for (std::vector<ModeTable> &row : tables) {
    while (static_cast<Index>(row.size()) < columns) row.emplace_back(length);
  }
}

}  // namespace

void ModalSystem::SolveConstraints(const Matrix &algebraic, const Inputs &in) {
  const size_t count = constraints.fields.size();
  Provide(constraint_residuals_, count, algebraic.Columns(), Length());
  Provide(constraint_errors_, count, algebraic.Rows(), Length());
  for (size_t a = 0; a < count; ++a) {
    for (Index j = 0; j < algebraic.Columns(); ++j)
      transform_->Forward(1, in[j], constraints.fields[a], constraint_residuals_[a][j].data());
  }
  for (size_t a = 0; a < count; ++a) {
    for (Index i = 0; i < algebraic.Rows(); ++i) {
      ModeTable &error = constraint_errors_[a][i];
      std::fill(error.begin(), error.end(), 0.0);
      for (size_t b = 0; b < count; ++b) {
        for (Index j = 0; j < algebraic.Columns(); ++j) {
          AddScaledModes(Length(), algebraic(i, j) / transform_->Scale(), constraints.inverse[a][b].data(),
                         constraint_residuals_[b][j].data(), error.data());
        }
      }
    }
  }
}

template <typename Real, typename Solve>
void ModalSystem::SolveFields(double unit, double h, const Matrix &algebraic, const Inputs &in,
                              const Outputs &out, Solve solve) {
  constexpr bool kDouble = std::is_same_v<Real, double>;
  const Index inputs = algebraic.Columns();
  const Index outputs = algebraic.Rows();
  const size_t count = constraints.fields.size();
  SolveConstraints(algebraic, in);
  Real *const *spectra = Spectra<Real>(std::max(inputs, outputs));
  for (size_t f = 0; f < differential.size(); ++f) {
    const DifferentialField &field = differential[f];
    const double mass_unit = kDouble ? 1 : field.typical_mass;
    for (Index j = 0; j < inputs; ++j)
      transform_->Forward(1 / (unit * mass_unit), in[j], field.field, spectra[j]);
    if constexpr (kDouble) {
      for (size_t a = 0; a < count; ++a) {
        for (Index j = 0; j < inputs; ++j)
          AddScaledModes(Length(), 1, constraints.feedback[f][a].data(), constraint_residuals_[a][j].data(),
                         spectra[j]);
      }
    }
    solve(field,
          Modes{Length(), h, field.rate.data(), Entries(field.inverse_mass), mass_unit,
                1 / transform_->Scale()},
          spectra);
    for (Index i = 0; i < outputs; ++i) {
      if constexpr (kDouble) {
        for (size_t a = 0; a < count; ++a)
          AddScaledModes(Length(), -1, constraints.response[a][f].data(), spectra[i],
                         constraint_errors_[a][i].data());
      }
      transform_->Inverse(spectra[i], unit, nullptr, out[i], field.field);
    }
  }
  for (size_t a = 0; a < count; ++a) {
    for (Index i = 0; i < outputs; ++i)
      transform_->Inverse(constraint_errors_[a][i].data(), 1, nullptr, out[i], constraints.fields[a]);
  }
}

void ModalSystem::Invert(const StepFrame &frame, bool damped, Precision precision, Vec residual,
                         Vec correction) {
  const Tableau &tableau = *frame.tableau;
  const Index r = tableau.r;
  const Matrix algebraic =
      constraints.fields.empty() ? Matrix(r, r) : 1 / frame.h * Inverse(tableau.StiffLimit(damped));
  const auto solve = [&](const DifferentialField &field, const Modes &modes, auto *const *spectra) {
    SolveModes(r, modes, Entries(field.damping), nullptr, 0, spectra);
  };
  const Inputs in(residual, r);
  const Outputs out(correction, r);
  if (precision.IsSingle()) return SolveFields<float>(precision.unit, frame.h, algebraic, in, out, solve);
  SolveFields<double>(1, frame.h, algebraic, in, out, solve);
}

void ModalSystem::Filter(const StepFrame &frame, Precision precision, Vec defect, Vec smooth, Vec stiff) {
  const Index r = frame.tableau->r;
  const Matrix at_infinity =
      Matrix::RowOf({1 / FilterGamma(r), std::sqrt(static_cast<double>(2 * r + 1))}).Transposed();
  Outputs out(smooth);
  if (stiff) out.Add(stiff);
  const Matrix algebraic = 1 / frame.h * at_infinity.Top(out.Count());
  const auto filter = [&](const DifferentialField &, const Modes &modes, auto *const *spectra) {
    FilterModes(r, modes, nullptr, spectra[0], stiff ? spectra[1] : nullptr);
  };
  if (precision.IsSingle())
    return SolveFields<float>(precision.unit, frame.h, algebraic, Inputs(defect), out, filter);
  SolveFields<double>(1, frame.h, algebraic, Inputs(defect), out, filter);
}

void ModalSystem::Resolve(double shift, Vec b, Vec x) {
  SolveFields<double>(1, 0, Matrix::Identity(1), Inputs(b), Outputs(x),
                      [&](const DifferentialField &, const Modes &modes, double *const *spectra) {
                        ResolveModes(modes, shift, spectra[0]);
                      });
}

void ModalSystem::Apply(const std::function<double(double)> &f, Vec v) {
  const Outputs state(v);
  double *entries = state[0];
  const size_t count = constraints.fields.size();
  std::vector<ModeTable> algebraic(count, ModeTable(Length(), 0));
  double *spectrum = Spectra<double>(1)[0];
  for (size_t k = 0; k < differential.size(); ++k) {
    const DifferentialField &field = differential[k];
    transform_->Forward(1 / transform_->Scale(), entries, field.field, spectrum);
    for (Index i = 0; i < Length(); ++i) spectrum[i] *= f(field.rate[i]);
    for (size_t a = 0; a < count; ++a)
      AddScaledModes(Length(), -1, constraints.response[a][k].data(), spectrum, algebraic[a].data());
    transform_->Inverse(spectrum, 1, nullptr, entries, field.field);
  }
  for (size_t a = 0; a < count; ++a)
    transform_->Inverse(algebraic[a].data(), 1, nullptr, entries, constraints.fields[a]);
}

template <typename Real, typename Scale>
void ModalSystem::MultiplyIn(double unit, double weight, const Outputs &state, Scale scale) {
  double *v = state[0];
  constexpr bool kDouble = std::is_same_v<Real, double>;
  const size_t count = constraints.fields.size();
  const auto fields = static_cast<Index>(count + differential.size());
  Provide(constraint_residuals_, count, 1, Length());
  for (size_t a = 0; a < count; ++a) {
    for (Index i = constraints.fields[a]; i < state.Length(); i += fields) v[i] *= weight;
    transform_->Forward(1, v, constraints.fields[a], constraint_residuals_[a][0].data());
  }
  Real *spectrum = Spectra<Real>(1)[0];
  for (size_t f = 0; f < differential.size(); ++f) {
    const DifferentialField &field = differential[f];
    transform_->Forward(1 / unit, v, field.field, spectrum);
    const double force_unit = scale(field, spectrum);
    if constexpr (kDouble) {
      for (size_t a = 0; a < count; ++a)
        AddScaledModes(Length(), -1, constraints.feedback[f][a].data(), constraint_residuals_[a][0].data(),
                       spectrum);
    }
    transform_->Inverse(spectrum, unit * force_unit / transform_->Scale(), nullptr, v, field.field);
  }
}

void ModalSystem::Damp(const StepFrame &frame, Precision precision, Vec v) {
  const double weight = frame.tableau->DampingWeight();
  const auto scale = [&](const DifferentialField &field, auto *spectrum) {
    const double unit = precision.IsSingle() ? field.typical_force : 1;
    ScaleModes(Length(), 1 / unit, field.force.data(), spectrum);
    return unit;
  };
  if (precision.IsSingle()) return MultiplyIn<float>(precision.unit, weight, Outputs(v), scale);
  MultiplyIn<double>(1, weight, Outputs(v), scale);
}

void ModalSystem::Multiply(const StepFrame &frame, Precision precision, Vec v) {
  const auto scale = [&](const DifferentialField &field, auto *spectrum) {
    const double unit = precision.IsSingle() ? field.typical_mass / frame.h : 1;
    ModeTable jacobian(field.inverse_mass.size());
    for (size_t k = 0; k < jacobian.size(); ++k) jacobian[k] = field.rate[k] / field.inverse_mass[k];
    ScaleModes(Length(), 1 / unit, (jacobian.empty() ? field.rate : jacobian).data(), spectrum);
    return unit;
  };
  if (precision.IsSingle()) return MultiplyIn<float>(precision.unit, 1, Outputs(v), scale);
  MultiplyIn<double>(1, 1, Outputs(v), scale);
}

}  // namespace ffed
