#include "step/nodal/nodal_equations.hpp"

#include "support/log.hpp"

namespace ffed {

// Relative tolerances of the matrix functions: the tightest, the one before d has a size, and the loosest
// that keep the iteration contracting, or smooth enough to difference.
constexpr double kRounding = 1e-14;
constexpr double kFirstTolerance = 1e-8;
constexpr double kLoosestNodalRough = 1e-3;
constexpr double kLoosestNodalSmooth = 1e-6;
// Each function may take this share of the error that the step allows.
constexpr double kShareOfAllowed = 0.25;
// The sums start again once their squared error is this many times what is allowed.
constexpr double kMostSquaredExcess = 1000;
// Times 1 / h. Shift-and-invert converges fastest on exponentials near it.
constexpr double kExponentialShift = 10;

NodalEquations::NodalEquations(System &system, TrueJacobian &jacobian, const Accuracy &accuracy,
                               std::vector<double> nodes, MFN mfn)
    : system_(system),
      accuracy_(accuracy),
      r_(static_cast<Index>(nodes.size())),
      nodes_(std::move(nodes)),
      jacobian_(jacobian),
      z_(jacobian.Operator()),
      function_(mfn, z_),
      residual_(MakeStack(z_.Model(), r_)),
      values_(z_.Model()),
      forcing_(z_.Model()) {}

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
    if (!function_.Apply(Weight(j, r_), kRounding, frame_->y0, values_[j])) return false;
  }
  return true;
}

Status NodalEquations::Begin(const StepFrame &frame, Vec /*guess*/, Anchor /*anchor*/) {
  frame_ = &frame;
  system_.BeginStep(frame);
  const Scratch ydot(system_.Work());
  FFED_CALL(VecZeroEntries(ydot));
  const Status status =
      jacobian_.Begin(frame, {frame.t, frame.y0, ydot, kExponentialShift / frame.h, accuracy_.TypicalState()},
                      PolynomialUse::kIfCheap);
  if (status != Status::kOk) return status;
  FFED_REQUIRE(!z_.IsSingular(), Comm(frame.y0), PETSC_ERR_SUP,
               "The nodal form of EFFED needs an invertible mass matrix; use -ts_ffed_form galerkin");
  return StartSums() ? Status::kOk : Status::kInnerFailure;
}

Status NodalEquations::Correction(Vec d, SolveTolerance need, Vec correction) {
  const Tableau &tableau = *frame_->tableau;
  {
    const PhaseScope phase(Phase::kResidual);
    system_.Residual(*frame_, d, nullptr, residual_);
  }
  if (!std::isfinite(Norm(residual_))) return Status::kOutsideDomain;
  const double step = accuracy_.Size(d);
  const double allowed = step > 0 ? kShareOfAllowed * accuracy_.Allowed(step) : kInfinity;
  if (squared_error_ > kMostSquaredExcess * allowed * allowed && !StartSums()) return Status::kInnerFailure;

  const auto [change, moment, product] = Scratches<3>(system_.Work());
  for (Index k = 0; k < r_; ++k) {
    // b_k is what the residual holds beside its linear part, over -M.
    const Matrix unit = Matrix::Identity(r_).Row(k);
    EvaluateRow(tableau.moments.Row(k), *frame_, d, moment);
    z_.GetPencil().ApplyJacobian(moment, product);
    Combine(Matrix::RowOf({frame_->h}).Beside(-1.0 * unit), Inputs(product).Add(residual_, r_),
            Outputs(change));
    if (!z_.DivideByMass(change)) return Status::kInnerFailure;
    Combine(Matrix::RowOf({-1}).Beside(unit), Inputs(forcing_[k]).Add(d, r_), Outputs(change), Mode::kAdd);
    FFED_CALL(VecAXPY(forcing_[k], 1, change));

    const double size = accuracy_.Size(change);
    const double tolerance =
        std::clamp(step > 0 && size > 0 ? allowed / size : kFirstTolerance, kRounding,
                   need == SolveTolerance::kTight ? kLoosestNodalSmooth : kLoosestNodalRough);
    squared_error_ += std::pow(tolerance * size, 2);
    for (Index j = 0; j < r_; ++j) {
      if (!function_.Apply(Weight(j, k), tolerance, change, product)) return Status::kInnerFailure;
      FFED_CALL(VecAXPY(values_[j], 1, product));
    }
  }
  const Matrix stages = tableau.StagesAt(nodes_);
  const Matrix interpolation = Inverse(stages.Block(0, 1, r_, r_));
  Combine((interpolation * stages).Beside(-1.0 * interpolation),
          Inputs(frame_->y0).Add(d, r_).Add(values_, r_), Outputs(correction, r_));
  return Status::kOk;
}

Status NodalEquations::Finish(Vec d, Vec correction, Vec y1) {
  FFED_CALL(VecAXPY(d, -1, correction));
  if (!function_.Apply(Weight(r_, r_), kRounding, frame_->y0, y1)) return Status::kInnerFailure;
  const Scratch term(system_.Work());
  for (Index k = 0; k < r_; ++k) {
    const double size = accuracy_.Size(forcing_[k]);
    if (size == 0) continue;
    const double tolerance = std::clamp(kShareOfAllowed * accuracy_.Allowed(accuracy_.Size(d)) / size,
                                        kRounding, kLoosestNodalRough);
    if (!function_.Apply(Weight(r_, k), tolerance, forcing_[k], term)) return Status::kInnerFailure;
    FFED_CALL(VecAXPY(y1, 1, term));
  }
  return Status::kOk;
}

}  // namespace ffed
