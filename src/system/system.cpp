#include "system/system.hpp"

#include "system/parameters.hpp"

namespace ffed {
namespace {

// The share of the lower difference in the roughness. More would cost smooth problems their long steps.
constexpr double kOtherParity = 0.15;

// A larger block is more likely a matter of storage than a set of fields.
constexpr PetscInt kMostFields = 16;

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

std::vector<double> SampleTimes(const Tableau &tableau) {
  std::vector<double> times{kEndInset};
  times.insert(times.end(), tableau.rule.nodes.begin(), tableau.rule.nodes.end());
  times.push_back(1 - kEndInset);
  return times;
}

void EvaluateRow(const Matrix &row, const StepFrame &frame, Vec d, Vec out) {
  Combine(row, Inputs(frame.y0).Add(d, frame.tableau->r), Outputs(out));
}

void EvaluatePath(const StepFrame &frame, Vec d, double tau, Vec y, Vec ydot) {
  const Tableau &tableau = *frame.tableau;
  const Matrix slope = Matrix(1, 1).Beside(1 / frame.h * tableau.SlopesAt({tau}));
  Combine(tableau.StagesAt({tau}).Above(slope), Inputs(frame.y0).Add(d, tableau.r), Outputs(y).Add(ydot));
}

Index System::Fields() const {
  const PetscInt block = Fetch(VecGetBlockSize, workspace_.Model());
  return block <= kMostFields ? block : 1;
}

std::optional<Substitution> System::PrepareCallback(double t, Vec y) {
  if (behaviour_.sets_data_in_pre_stage) FFED_CALL(TSPreStage(ts_, t));
  if (!behaviour_.reads_solution) return std::nullopt;
  return std::optional<Substitution>(std::in_place, workspace_, Fetch(TSGetSolution, ts_), y);
}

bool System::Admits(double t, Vec y) const {
  if (!checks_domain_) return true;
  PetscBool inside = PETSC_TRUE;
  FFED_CALL(TSFunctionDomainError(ts_, t, y, &inside));
  return OnAllRanks(Comm(y), inside == PETSC_TRUE);
}

bool System::IsDefinedAt(const StepFrame &frame, Vec d, Vec y) {
  const double t = frame.t + (1 - kEndInset) * frame.h;
  if (!Admits(t, y)) return false;
  const auto [ydot, value] = Scratches<2>(workspace_);
  Combine(1 / frame.h * frame.tableau->SlopesAt({1}), Inputs(d, frame.tableau->r), Outputs(ydot));
  Implicit(t, y, ydot, value);
  return std::isfinite(Norm(value, NORM_INFINITY));
}

void System::EvaluateStage(const StepFrame &frame, Vec d, double tau, Vec f) {
  const auto [y, ydot] = Scratches<2>(workspace_);
  EvaluatePath(frame, d, tau, y, ydot);
  Implicit(frame.t + tau * frame.h, y, ydot, f);
}

void System::Defect(const StepFrame &frame, Vec d, Vec defect) {
  FFED_CALL(VecZeroEntries(defect));
  AddNodeValues(frame, d, frame.tableau->projection.Row(frame.tableau->r), defect);
}

void System::AddNodeValues(const StepFrame &frame, Vec d, const Matrix &weights, Vec sum) {
  const Scratch value(workspace_);
  for (Index k = 0; k < frame.tableau->q; ++k) {
    EvaluateStage(frame, d, frame.tableau->rule.nodes[k], value);
    FFED_CALL(VecAXPY(sum, frame.h * weights(0, k), value));
  }
}

// The highest divided difference has one parity about the middle of the step, so it is blind to a pulse
// that covers the nodes evenly. Tilting its weights adds the next lower one, of the other parity.
void System::Roughness(const StepFrame &frame, Vec d, Vec roughness) {
  std::vector<double> points = SampleTimes(*frame.tableau);
  std::rotate(points.begin() + 1, points.end() - 1, points.end());
  Matrix weights = DividedDifference(points);
  for (Index k = 0; k < weights.Columns(); ++k)
    weights(0, k) *= (1 + kOtherParity * (1 - 2 * points[k])) / (1 + kOtherParity);
  EvaluateStage(frame, d, points[0], roughness);
  {
    const Scratch at_end(workspace_);
    EvaluateStage(frame, d, points[1], at_end);
    FFED_CALL(VecAXPBY(roughness, frame.h * weights(0, 1), frame.h * weights(0, 0), at_end));
  }
  AddNodeValues(frame, d, weights.Block(0, 2, 1, frame.tableau->q), roughness);
}

void System::AddRoughnessOfPieces(const StepFrame &frame, Vec d, int pieces, Vec roughness) {
  const std::vector<double> points = SampleTimes(*frame.tableau);
  const Matrix weights = frame.h / pieces * DividedDifference(points);
  const Scratch value(workspace_);
  for (int piece = 0; piece < pieces; ++piece) {
    for (Index k = 0; k < weights.Columns(); ++k) {
      EvaluateStage(frame, d, (piece + points[k]) / pieces, value);
      FFED_CALL(VecAXPY(roughness, weights(0, k), value));
    }
  }
}

double System::SampleBudget() const {
  const double size = std::max(1.0, static_cast<double>(GlobalSize(workspace_.Model())));
  return std::clamp(kSampledEntries / size, kFewestSamples, kMostSamples);
}

}  // namespace ffed
