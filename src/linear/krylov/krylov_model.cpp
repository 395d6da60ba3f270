#include "linear/krylov/krylov_model.hpp"

namespace ffed {

// Relative tolerances of a solve. The splitting itself contracts by no better than the first.
constexpr double kRoughSolve = 1e-2;
constexpr double kSmoothSolve = 1e-7;
// The blended splitting applies one solve to the result of another.
constexpr double kNestedSolve = 0.1;
// The stand-in for s serves while it adds at most this many times the error that the step has anyway. That
// shortens the step by less than its solves save.
constexpr double kMostStandInShare = 2;
// Its error lies one coefficient below the defect, and near z = 2 reaches y1 this many times more.
constexpr double kStandInLeverage = 7;

Status KrylovModel::Begin(const StepFrame &frame, const LinearizationPoint &point, Vec /*guess*/,
                          Workload &load) {
  if (serial_ != frame.tableau->serial) splitting_ = MakeSplitting(*frame.tableau, jacobian_.IsDamped());
  serial_ = frame.tableau->serial;
  r_ = frame.tableau->r;
  work_at_start_ = jacobian_.SolverWork();
  inversions_ = 0;
  LinearizationPoint shifted = point;
  shifted.shift = 1 / (splitting_.gamma * frame.h);
  const Status status = Linearize(frame, shifted, PolynomialUse::kIfCheap, load);
  may_stand_in_ = status == Status::kOk && jacobian_.GetAccuracy().IsAdaptive() &&
                  !jacobian_.GetAccuracy().Scaling() && jacobian_.ChoosesMfn() && frame.tableau->polynomial &&
                  z_.HasPreconditioner();
  stands_in_ = may_stand_in_ && stand_in_share_ <= kMostStandInShare;
  if (stands_in_) jacobian_.UseStandIn();
  return status;
}

void KrylovModel::Reset(Discard what) {
  TrueJacobianModel::Reset(what);
  if (what == Discard::kStorage) inversions_ = 0;
  if (what == Discard::kFindings) stand_in_share_ = kInfinity;
}

Status KrylovModel::Invert(Vec residual, SolveTolerance need, Vec correction) {
  ++inversions_;
  state_.gamma = z_.Gamma();
  const double tolerance = z_.RoughTolerance(need == SolveTolerance::kTight ? kSmoothSolve : kRoughSolve);
  bearable_ = need != SolveTolerance::kTight && jacobian_.GetAccuracy().IsAdaptive() ? kBearableError : 0;
  const bool solved = splitting_.triangular ? InvertTriangular(residual, correction, tolerance)
                                            : InvertBlended(residual, correction, kNestedSolve * tolerance);
  return solved ? Status::kOk : Status::kInnerFailure;
}

// Forward substitution, in which gamma h J x_j is known from the solve for x_j as b_j - M x_j.
bool KrylovModel::InvertTriangular(Vec residual, Vec correction, double tolerance) {
  const Scratch x(z_.Work());
  Combine(splitting_.rotation.Transposed(), Inputs(residual, r_), Outputs().Add(right_sides_, r_));
  for (Index j = 0; j < r_; ++j) {
    if (!z_.Solve(right_sides_[j], x, tolerance, bearable_)) return false;
    Combine(splitting_.rotation.Block(0, j, r_, 1), Inputs(x), Outputs(correction, r_),
            j == 0 ? Mode::kSet : Mode::kAdd);
    if (j + 1 < r_) z_.GetMass().AddProduct(-1, x, right_sides_[j]);
    for (Index i = j + 1; i < r_; ++i)
      FFED_CALL(VecAXPY(right_sides_[i], -splitting_.lower(i, j) / splitting_.gamma, right_sides_[j]));
  }
  return true;
}

bool KrylovModel::InvertBlended(Vec residual, Vec correction, double tolerance) {
  const auto [b, x] = Scratches<2>(z_.Work());
  const Matrix rest = Matrix::Identity(r_) - splitting_.blend;
  for (Index i = 0; i < r_; ++i) {
    Combine(rest.Row(i), Inputs(residual, r_), Outputs(b));
    if (!z_.Solve(b, x, tolerance, bearable_)) return false;
    Combine(splitting_.blend.Row(i), Inputs(residual, r_), Outputs(b));
    z_.GetMass().AddProduct(1, x, b);
    if (!z_.Solve(b, x, tolerance, bearable_)) return false;
    std::copy_n(Inputs(x)[0], LocalSize(x), Outputs(correction, r_)[i]);
  }
  return true;
}

// With the solver's own gamma, which is near that of the filters.
Status KrylovModel::Smooth(Vec b, Vec x) {
  return z_.Solve(b, x, z_.RoughTolerance(kRoughSolve), kBearableError) ? Status::kOk : Status::kInnerFailure;
}

Status KrylovModel::Filter(Vec defect, Vec moment, FilteredDefect &filtered) {
  RemoveLinearPart(defect, moment);
  const double tolerance = z_.RoughTolerance(kRoughSolve);
  const Scratch resolved(z_.Work());
  if (Smooth(defect, filtered.smooth) != Status::kOk) return Status::kInnerFailure;
  if (may_stand_in_) {
    const Accuracy &accuracy = jacobian_.GetAccuracy();
    // The stand-in's error acts as a defect of that share of the linear part.
    if (!z_.SolveWithMass(moment, resolved, tolerance, kBearableError)) return Status::kInnerFailure;
    FFED_CALL(VecAXPY(resolved, -1, moment));
    const double added = kStandInLeverage * kStandInError * accuracy.Weighted(resolved) / z_.Gamma();
    stand_in_share_ = added > 0 ? added / std::max(accuracy.Weighted(filtered.smooth), kEpsilon * added) : 0;
    if (stands_in_) filtered.understatement = 1 + stand_in_share_;
  }
  FFED_CALL(
      VecAXPBY(filtered.stiff, z_.Gamma() * std::sqrt(static_cast<double>(2 * r_ + 1)), 0, filtered.smooth));
  for (Index k = 0; k < r_; ++k) {
    if (!z_.SolveWithMass(filtered.stiff, resolved, kRoughSolve, kBearableError))
      return Status::kInnerFailure;
    FFED_CALL(VecAXPY(filtered.stiff, -1, resolved));
  }
  return Status::kOk;
}

Forecast KrylovModel::Predict(const Workload &load, double h) const {
  if (inversions_ > 0)
    return {(jacobian_.SolverWork() - work_at_start_) / inversions_, work::Jacobian(load), kInfinity,
            z_.HasDearSetUp() && z_.Solver().IsDirect()};
  const double solve = jacobian_.ExpectedSolveWork(load, h);
  return {load.stages * solve + jacobian_.ExpectedDampingWork(load, h),
          work::Jacobian(load) + (load.stages + 2) * solve};
}

}  // namespace ffed
