#include "linear/krylov/damping.hpp"

namespace ffed {

void Damping::Begin(const Tableau &tableau) {
  tableau_ = &tableau;
  started_ = false;
}

bool Damping::Update(Vec d, double loosest) {
  constexpr double kDifferenceError = 1e-8;

  const double allowed = accuracy_.Allowed(accuracy_.Size(d));
  Vec applied_to = work_[1];
  Vec change = work_[2];
  Vec result = work_[3];
  // Errors from wild early iterates would otherwise stay in the sum. Those of differenced products do
  // not count towards squared_error_, and matter once the changes have largely cancelled.
  const bool cancelled =
      started_ && kDifferenceError * travelled_ > allowed && travelled_ > 10 * accuracy_.Size(applied_to);
  if (!std::exchange(started_, true) || squared_error_ > 100 * allowed * allowed || cancelled) {
    FFED_CALL(VecZeroEntries(Force()));
    FFED_CALL(VecZeroEntries(applied_to));
    squared_error_ = travelled_ = 0;
  }
  Combine(tableau_->direction.Beside(Matrix::RowOf({-1})), Inputs(d, tableau_->r).Add(applied_to),
          Outputs(change));
  const double size = accuracy_.Size(change);
  if (size == 0) return true;

  const double tolerance = std::clamp(allowed / size, 1e-14, loosest);
  const ScalarFunction s{[tableau = tableau_](Complex z) { return tableau->Damping(z); },
                         tableau_->serial * kKeysPerTableau};
  if (!z_.ApplyFunction(function_, s, tolerance, change, result)) return started_ = false;
  squared_error_ += std::pow(tolerance * size, 2);
  travelled_ += size;
  FFED_CALL(VecAXPY(applied_to, 1, change));
  z_.GetPencil().ApplyStiffness(result, change);
  FFED_CALL(VecAXPY(Force(), tableau_->DampingWeight(), change));
  return true;
}

}  // namespace ffed
