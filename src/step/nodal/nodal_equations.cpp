#include "step/nodal/nodal_equations.hpp"

#include "scheme/bessel_ratio.hpp"
#include "step/galerkin_equations.hpp"
#include "support/log.hpp"

namespace ffed {
namespace {

constexpr double kRounding = 1e-14;

}  // namespace

std::vector<double> NodesOrGauss(const std::vector<double> &nodes, Index r) {
  return nodes.empty() ? GaussRule(r).nodes : nodes;
}

NodalEquations::NodalEquations(System &system, const Accuracy &accuracy, Vec model, std::vector<double> nodes,
                               MFN mfn, std::unique_ptr<Pencil> pencil)
    : system_(system),
      accuracy_(accuracy),
      r_(static_cast<Index>(nodes.size())),
      nodes_(std::move(nodes)),
      z_(system.Ts(), model, std::move(pencil)),
      function_(mfn, z_),
      residual_(MakeStack(model, r_)),
      values_(model),
      forcing_(model),
      work_(model) {}

ScalarFunction NodalEquations::Weight(Index node, Index function) const {
  const Tableau &tableau = *frame_->tableau;
  const double c = node < r_ ? nodes_[node] : 1;
  const long key = tableau.serial * kKeysPerTableau + 1 + node * (r_ + 1) + function;
  if (function == r_) return {[c](Complex z) { return Decay(c * z); }, key};

  const Index length = tableau.SeriesLength();
  const Quadrature &rule = GaussRule(length);
  std::vector<double> times = rule.nodes;
  for (double &time : times) time *= c;
  const ComplexMatrix series(
      (c * LegendreAnalysis(rule, length) * tableau.SlopesAt(times)).Transposed().Row(function));
  return {[=](Complex z) { return (series * LegendreDecayMoments(c * z, length))(0); }, key};
}

bool NodalEquations::StartSums() {
  squared_error_ = 0;
  for (Index j = 0; j < r_; ++j) {
    FFED_CALL(VecZeroEntries(forcing_[j]));
    if (!z_.ApplyFunction(function_, Weight(j, r_), kRounding, frame_->y0, values_[j])) return false;
  }
  return true;
}

Status NodalEquations::Begin(const StepFrame &frame, Vec /*guess*/) {
  frame_ = &frame;
  system_.BeginStep(frame);
  FFED_CALL(VecZeroEntries(work_[0]));
  if (!z_.Prepare({frame.t, frame.y0, work_[0], 10 / frame.h, accuracy_.TypicalState()}, frame.h,
                  accuracy_.Scaling()))
    return Status::kOutsideDomain;
  FFED_REQUIRE(!z_.GetPencil().GetMass().HasZeroRows(), Comm(frame.y0), PETSC_ERR_SUP,
               "The nodal form of EFFED needs an invertible mass matrix; use -ts_ffed_form galerkin");
  return StartSums() ? Status::kOk : Status::kInnerFailure;
}

Status NodalEquations::Correction(Vec d, Vec correction) {
  const Tableau &tableau = *frame_->tableau;
  Pencil &pencil = z_.GetPencil();
  {
    const PhaseScope phase(Phase::kResidual);
    system_.Residual(*frame_, d, nullptr, residual_);
  }
  if (!std::isfinite(Norm(residual_))) return Status::kOutsideDomain;
  const double step = accuracy_.Size(d);
  const double allowed = step > 0 ? accuracy_.Allowed(step) / 4 : kInfinity;
  if (squared_error_ > 1000 * allowed * allowed && !StartSums()) return Status::kInnerFailure;

  Vec change = work_[0];
  for (Index k = 0; k < r_; ++k) {
    // b_k is what the residual holds beside its linear part, over -M.
    const Matrix unit = Matrix::Identity(r_).Row(k);
    EvaluateRow(tableau.moments.Row(k), *frame_, d, work_[1]);
    pencil.ApplyJacobian(work_[1], work_[2]);
    Combine(Matrix::RowOf({frame_->h}).Beside(-1.0 * unit), Inputs(work_[2]).Add(residual_, r_),
            Outputs(change));
    if (!pencil.GetMass().SolveInPlace(change)) return Status::kInnerFailure;
    Combine(Matrix::RowOf({-1}).Beside(unit), Inputs(forcing_[k]).Add(d, r_), Outputs(change), Mode::kAdd);
    FFED_CALL(VecAXPY(forcing_[k], 1, change));

    const double size = accuracy_.Size(change);
    const double tolerance =
        std::clamp(step > 0 && size > 0 ? allowed / size : 1e-8, kRounding, smooth_ ? 1e-6 : 1e-3);
    squared_error_ += std::pow(tolerance * size, 2);
    for (Index j = 0; j < r_; ++j) {
      if (!z_.ApplyFunction(function_, Weight(j, k), tolerance, change, work_[1]))
        return Status::kInnerFailure;
      FFED_CALL(VecAXPY(values_[j], 1, work_[1]));
    }
  }
  const Matrix stages = tableau.StagesAt(nodes_);
  const Matrix interpolation = Inverse(stages.Block(0, 1, r_, r_));
  Combine((interpolation * stages).Beside(-1.0 * interpolation),
          Inputs(frame_->y0).Add(d, r_).Add(values_, r_), Outputs(correction, r_));
  return Status::kOk;
}

Status NodalEquations::Estimate(Vec /*d*/, Vec error) {
  FFED_FAIL(Comm(error), PETSC_ERR_PLIB, "The error of the nodal form comes from step doubling");
}

Status NodalEquations::Finish(Vec d, Vec correction, Vec y1) {
  FFED_CALL(VecAXPY(d, -1, correction));
  if (!z_.ApplyFunction(function_, Weight(r_, r_), kRounding, frame_->y0, y1)) return Status::kInnerFailure;
  for (Index k = 0; k < r_; ++k) {
    const double size = accuracy_.Size(forcing_[k]);
    if (size == 0) continue;
    const double tolerance = std::clamp(accuracy_.Allowed(accuracy_.Size(d)) / (4 * size), kRounding, 1e-3);
    if (!z_.ApplyFunction(function_, Weight(r_, k), tolerance, forcing_[k], work_[0]))
      return Status::kInnerFailure;
    FFED_CALL(VecAXPY(y1, 1, work_[0]));
  }
  return Status::kOk;
}

void NodalEquations::View(PetscViewer viewer) const { ViewPencil(z_.GetPencil(), viewer); }

}  // namespace ffed
