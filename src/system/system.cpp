#include "system/system.hpp"

namespace ffed {
namespace {

// Inside the step, so that a switch exactly at either end does not count as a jump.
constexpr double kEndInset = 1e-6;

// The weights of the divided difference over the points, with 1 on the first.
Matrix DividedDifference(const std::vector<double> &points) {
  const auto count = static_cast<Index>(points.size());
  const Matrix weights = Matrix::Generate(1, count, [&](Index, Index k) {
    double product = 1;
    for (Index j = 0; j < count; ++j) product *= j == k ? 1 : 4 * (points[k] - points[j]);
    return 1 / product;
  });
  return 1 / weights(0, 0) * weights;
}

}  // namespace

void EvaluateRow(const Matrix &row, const StepFrame &frame, Vec d, Vec out) {
  Combine(row, Inputs(frame.y0).Add(d, frame.tableau->r), Outputs(out));
}

bool System::Admits(double t, Vec y) const {
  if (!checks_domain_) return true;
  PetscBool inside = PETSC_TRUE;
  FFED_CALL(TSFunctionDomainError(ts_, t, y, &inside));
  return OnAllRanks(Comm(y), inside == PETSC_TRUE);
}

void System::EvaluateStage(const StepFrame &frame, Vec d, double tau, Vec f) {
  const Tableau &tableau = *frame.tableau;
  const Matrix slope = Matrix(1, 1).Beside(1 / frame.h * tableau.SlopesAt({tau}));
  const Scratch y(workspace_);
  const Scratch ydot(workspace_);
  Combine(tableau.StagesAt({tau}).Above(slope), Inputs(frame.y0).Add(d, tableau.r), Outputs(y).Add(ydot));
  Implicit(frame.t + tau * frame.h, y, ydot, f);
}

void System::AddNodeValues(const StepFrame &frame, Vec d, const Matrix &weights, Vec sum) {
  const Scratch value(workspace_);
  for (Index k = 0; k < frame.tableau->q; ++k) {
    EvaluateStage(frame, d, frame.tableau->rule.nodes[k], value);
    FFED_CALL(VecAXPY(sum, frame.h * weights(0, k), value));
  }
}

bool System::Roughness(const StepFrame &frame, Vec d, Vec roughness) {
  std::vector<double> points{kEndInset, 1 - kEndInset};
  points.insert(points.end(), frame.tableau->rule.nodes.begin(), frame.tableau->rule.nodes.end());
  const Matrix weights = DividedDifference(points);
  EvaluateStage(frame, d, points[0], roughness);
  {
    const Scratch at_end(workspace_);
    EvaluateStage(frame, d, points[1], at_end);
    FFED_CALL(VecAXPBY(roughness, frame.h * weights(0, 1), frame.h, at_end));
  }
  AddNodeValues(frame, d, weights.Block(0, 2, 1, frame.tableau->q), roughness);
  return true;
}

}  // namespace ffed
