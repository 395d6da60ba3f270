#include "system/declared/gradient_system.hpp"

namespace ffed {

GradientSystem::GradientSystem(TS ts, Vec model, Declaration &declaration)
    : System(ts, model),
      declaration_(declaration),
      potential_(ts, model, declaration),
      chemical_(model),
      forcing_(model),
      work_(model) {
  declaration.CheckSizes(model);
}

void GradientSystem::Evaluate(unsigned terms, double t, Vec y, Vec ydot, Vec f) {
  if ((terms & kNonlinear) != 0) {
    potential_.Gradient(y, work_[0]);
  } else {
    FFED_CALL(VecZeroEntries(work_[0]));
  }
  if ((terms & kLinear) != 0) potential_.AddQuadratic(y, work_[0]);
  declaration_.mobility.Apply(ts_, y, work_[0], f);
  if ((terms & kInertia) != 0) {
    declaration_.mass.Apply(ts_, y, ydot, work_[0]);
    FFED_CALL(VecAXPY(f, 1, work_[0]));
  }
  if ((terms & kNonlinear) != 0 && declaration_.forcing) {
    FFED_CALL(declaration_.forcing.function(ts_, t, work_[0], declaration_.forcing.context));
    FFED_CALL(VecAXPY(f, -1, work_[0]));
  }
}

// Constant matrices are watched by other means.
void GradientSystem::Sample(double t, Vec y, Vec ydot, Vec f) {
  if (declaration_.HasVaryingOperator() || declaration_.forcing) return Implicit(t, y, ydot, f);
  potential_.Gradient(y, f);
}

void GradientSystem::ChemicalPotential(Vec y, Vec mu) {
  potential_.Gradient(y, mu);
  potential_.AddQuadratic(y, mu);
}

void GradientSystem::BeginStep(const StepFrame &frame) {
  if (!declaration_.forcing) return;
  const Tableau &tableau = *frame.tableau;
  for (Index k = 0; k < tableau.q; ++k) {
    const double t = frame.t + tableau.rule.nodes[k] * frame.h;
    FFED_CALL(declaration_.forcing.function(ts_, t, work_[0], declaration_.forcing.context));
    Combine(frame.h * tableau.projection.Block(0, k, tableau.r + 1, 1), Inputs(work_[0]),
            Outputs().Add(forcing_, tableau.r + 1), k == 0 ? Mode::kSet : Mode::kAdd);
  }
}

void GradientSystem::ProjectChemicalPotential(const StepFrame &frame, Vec d, Vec force, Index count) {
  const Tableau &tableau = *frame.tableau;
  potential_.Project(frame, d, tableau.projection.Top(count), Matrix(count, tableau.r + 1), {0},
                     Potential::Layout::kAsState, Outputs().Add(chemical_, count).Data());
  for (Index i = 0; declaration_.quadratic && i < count; ++i) {
    EvaluateRow(tableau.moments.Row(i), frame, d, work_[0]);
    potential_.AddQuadratic(work_[0], chemical_[i]);
  }
  if (force)
    Combine(tableau.direction.Transposed(), Inputs(force), Outputs().Add(chemical_, tableau.r), Mode::kAdd);
}

void GradientSystem::ChemicalPotentialAt(const Matrix &basis_values, Vec out) {
  Combine(basis_values, Inputs().Add(chemical_, basis_values.Columns()), Outputs(out));
}

void GradientSystem::AddProjectedProduct(const StepFrame &frame, Vec d, StateMatrix &matrix, double factor,
                                         const std::function<void(const Matrix &, Vec)> &combine, Index terms,
                                         Index first, Index rows, Vec residual) {
  const Tableau &tableau = *frame.tableau;
  const auto add = [&](const Matrix &weights, Vec y) {
    matrix.Apply(ts_, y, work_[1], work_[2]);
    Combine(factor * weights, Inputs(work_[2]), Outputs(residual, rows), Mode::kAdd);
  };
  for (Index k = 0; matrix.Varies() && k < tableau.q; ++k) {
    EvaluateRow(tableau.stages.Row(k), frame, d, work_[0]);
    combine(tableau.values.Block(k, 0, 1, terms), work_[1]);
    add(tableau.projection.Block(first, k, rows, 1), work_[0]);
  }
  for (Index i = first; !matrix.Varies() && i < std::min(first + rows, terms); ++i) {
    combine(Matrix::Identity(terms).Row(i), work_[1]);
    add(Matrix::Identity(rows).Row(i - first).Transposed(), frame.y0);
  }
}

void GradientSystem::Assemble(const StepFrame &frame, Vec d, Index first, Index rows, Vec residual) {
  const Index r = frame.tableau->r;
  if (declaration_.forcing) {
    Combine(-1.0 * Matrix::Identity(rows), Inputs().Add(forcing_, rows, first), Outputs(residual, rows));
  } else {
    FFED_CALL(VecZeroEntries(residual));
  }
  const auto slope = [&](const Matrix &row, Vec out) { Combine(row, Inputs(d, r), Outputs(out)); };
  const auto chemical = [&](const Matrix &row, Vec out) { ChemicalPotentialAt(row, out); };
  AddProjectedProduct(frame, d, declaration_.mass, 1, slope, r, first, rows, residual);
  AddProjectedProduct(frame, d, declaration_.mobility, frame.h, chemical, first + rows, first, rows,
                      residual);
}

void GradientSystem::Residual(const StepFrame &frame, Vec d, Vec force, Vec residual) {
  ProjectChemicalPotential(frame, d, force, frame.tableau->r);
  Assemble(frame, d, 0, frame.tableau->r, residual);
}

void GradientSystem::Defect(const StepFrame &frame, Vec d, Vec defect) {
  ProjectChemicalPotential(frame, d, nullptr, frame.tableau->r + 1);
  Assemble(frame, d, frame.tableau->r, 1, defect);
}

// Constant operators keep a finite gradient finite.
bool GradientSystem::IsDefinedAt(const StepFrame &frame, Vec d, Vec y) {
  if (declaration_.HasVaryingOperator()) return System::IsDefinedAt(frame, d, y);
  if (!Admits(frame.t + frame.h, y)) return false;
  const Scratch gradient(Work());
  potential_.Gradient(y, gradient);
  return std::isfinite(Norm(gradient, NORM_INFINITY));
}

double GradientSystem::Dissipation(const StepFrame &frame, Vec d, Vec force) {
  const Tableau &tableau = *frame.tableau;
  double dissipation = 0;
  if (force) {
    Combine(tableau.direction, Inputs(d, tableau.r), Outputs(work_[0]));
    dissipation = Dot(work_[0], force);
  }
  if (declaration_.mobility.matrix) ProjectChemicalPotential(frame, d, force, tableau.r);
  for (Index k = 0; k < tableau.q; ++k) {
    const Matrix values = tableau.values.Block(k, 0, 1, tableau.r);
    Vec stage = work_[0];
    Vec left = work_[1];
    Vec right = work_[2];
    EvaluateRow(tableau.stages.Row(k), frame, d, stage);
    if (!declaration_.mobility.matrix) {  // p' M p'
      Combine(1 / frame.h * values, Inputs(d, tableau.r), Outputs(left));
      declaration_.mass.Apply(ts_, stage, left, right);
    } else if (!declaration_.mass.matrix) {  // mu K mu
      ChemicalPotentialAt(values, left);
      declaration_.mobility.Apply(ts_, stage, left, right);
    } else {  // mu M^-1 K mu, which is -mu p'
      ChemicalPotentialAt(values, left);
      Combine(-1 / frame.h * values, Inputs(d, tableau.r), Outputs(right));
    }
    dissipation += frame.h * tableau.rule.weights[k] * Dot(left, right);
  }
  return dissipation;
}

}  // namespace ffed
