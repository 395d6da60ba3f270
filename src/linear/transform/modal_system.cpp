#include "linear/transform/modal_system.hpp"

#include "scheme/filter.hpp"

namespace ffed {
namespace {

void Provide(std::vector<std::vector<ModeTable>> &tables, size_t rows, Index columns, Index length) {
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
void ModalSystem::SolveFieldsIn(Precision precision, double h, const Matrix &algebraic, const Inputs &in,
                                const Outputs &out, Solve solve) {
  constexpr bool kDouble = std::is_same_v<Real, double>;
  const Index inputs = algebraic.Columns();
  const Index outputs = algebraic.Rows();
  const size_t count = constraints.fields.size();
  SolveConstraints(algebraic, in);
  Real *const *spectra = Spectra<Real>(std::max(inputs, outputs));
  for (size_t f = 0; f < differential.size(); ++f) {
    const DifferentialField &field = differential[f];
    const double out_unit = kDouble ? 1 : precision.unit;
    const double in_unit = kDouble ? 1 : out_unit * field.typical_mass;
    for (Index j = 0; j < inputs; ++j) {
      transform_->Forward(1 / in_unit, in[j], field.field, spectra[j]);
      if constexpr (kDouble) {
        for (size_t a = 0; a < count; ++a) {
          AddScaledModes(Length(), -1, constraints.feedback[f][a].data(), constraint_residuals_[a][j].data(),
                         spectra[j]);
        }
      }
    }
    solve(field,
          Modes{Length(), h, field.rate.data(), Entries(field.inverse_mass), in_unit,
                1 / (out_unit * transform_->Scale())},
          spectra);
    for (Index i = 0; i < outputs; ++i) {
      if constexpr (kDouble) {
        for (size_t a = 0; a < count; ++a)
          AddScaledModes(Length(), -1, constraints.response[a][f].data(), spectra[i],
                         constraint_errors_[a][i].data());
      }
      transform_->Inverse(spectra[i], out_unit, nullptr, out[i], field.field);
    }
  }
  for (size_t a = 0; a < count; ++a) {
    for (Index i = 0; i < outputs; ++i)
      transform_->Inverse(constraint_errors_[a][i].data(), 1, nullptr, out[i], constraints.fields[a]);
  }
}

template <typename Solve>
void ModalSystem::SolveFields(Precision precision, double h, const Matrix &algebraic, const Inputs &in,
                              const Outputs &out, Solve solve) {
  if (precision.IsSingle()) return SolveFieldsIn<float>(precision, h, algebraic, in, out, solve);
  SolveFieldsIn<double>(precision, h, algebraic, in, out, solve);
}

void ModalSystem::Invert(const StepFrame &frame, Precision precision, Vec residual, Vec correction) {
  const Tableau &tableau = *frame.tableau;
  const Index r = tableau.r;
  const Matrix algebraic =
      constraints.fields.empty() ? Matrix(r, r) : 1 / frame.h * Inverse(tableau.StiffLimit(damped));
  SolveFields(precision, frame.h, algebraic, Inputs(residual, r), Outputs(correction, r),
              [&](const DifferentialField &field, const Modes &modes, auto *const *spectra) {
                SolveModes(r, modes, Entries(field.damping), nullptr, 0, spectra);
              });
}

void ModalSystem::Filter(const StepFrame &frame, Precision precision, Vec defect, Vec smooth, Vec stiff) {
  const Index r = frame.tableau->r;
  // The filters at infinite z, times z / h.
  const Matrix algebraic =
      1 / frame.h *
      Matrix::RowOf({1 / FilterGamma(r), std::sqrt(static_cast<double>(2 * r + 1))}).Transposed();
  Outputs out(smooth);
  if (stiff) out.Add(stiff);
  SolveFields(precision, frame.h, algebraic.Top(stiff ? 2 : 1), Inputs(defect), out,
              [&](const DifferentialField &, const Modes &modes, auto *const *spectra) {
                FilterModes(r, modes, nullptr, spectra[0], stiff ? spectra[1] : nullptr);
              });
}

void ModalSystem::Resolve(double shift, Vec b, Vec x) {
  SolveFieldsIn<double>({}, 0, Matrix::Identity(1), Inputs(b), Outputs(x),
                        [&](const DifferentialField &, const Modes &modes, double *const *spectra) {
                          ResolveModes(modes, shift, spectra[0]);
                        });
}

template <typename Real>
void ModalSystem::Multiply(ModeTable DifferentialField::*table, bool times_mass, double weight, double h,
                           Precision precision, const double *v, Vec true_product, Vec product) {
  constexpr bool kDouble = std::is_same_v<Real, double>;
  const size_t count = constraints.fields.size();
  Provide(constraint_residuals_, count, 1, Length());
  for (size_t a = 0; a < count; ++a)
    transform_->Forward(weight, Inputs(true_product)[0], constraints.fields[a],
                        constraint_residuals_[a][0].data());
  if (count > 0) FFED_CALL(VecAXPBY(product, weight, 0, true_product));

  const Outputs out(product);
  Real *spectrum = Spectra<Real>(1)[0];
  for (size_t f = 0; f < differential.size(); ++f) {
    const DifferentialField &field = differential[f];
    const double in_unit = kDouble ? 1 : precision.unit;
    const double table_unit = kDouble ? 1 : times_mass ? field.typical_mass / h : field.typical_force;
    transform_->Forward(1 / in_unit, v, field.field, spectrum);
    ScaleModes(Length(), 1 / table_unit, (field.*table).data(),
               times_mass ? Entries(field.inverse_mass) : nullptr, spectrum);
    if constexpr (kDouble) {
      for (size_t a = 0; a < count; ++a)
        AddScaledModes(Length(), 1, constraints.feedback[f][a].data(), constraint_residuals_[a][0].data(),
                       spectrum);
    }
    transform_->Inverse(spectrum, in_unit * table_unit / transform_->Scale(), nullptr, out[0], field.field);
  }
}

void ModalSystem::ApplyDamping(const StepFrame &frame, Precision precision, const double *v, Vec true_product,
                               Vec force) {
  const auto multiply = precision.IsSingle() ? &ModalSystem::Multiply<float> : &ModalSystem::Multiply<double>;
  (this->*multiply)(&DifferentialField::force, false, frame.tableau->DampingWeight(), frame.h, precision, v,
                    true_product, force);
}

void ModalSystem::ApplyJacobian(double h, Precision precision, Vec v, Vec true_product, Vec product) {
  const auto multiply = precision.IsSingle() ? &ModalSystem::Multiply<float> : &ModalSystem::Multiply<double>;
  (this->*multiply)(&DifferentialField::rate, true, 1, h, precision, Inputs(v)[0], true_product, product);
}

}  // namespace ffed
