// EFFED's damping term, J s(Z) d_last / (4r - 2), through the MFN.
//
// It is linear in d, so each iteration applies s(Z) to the change since the one before. The changes
// shrink, the tolerance is absolute, and so the Krylov spaces shrink too.
//
// Where the problem is far from linear, J is itself a rough guide, and a rational function of three solves
// may stand in for s. The order and the energy law hold, and only the exactness for linear problems is lost.
#pragma once

#include "linear/krylov/pencil_operator.hpp"
#include "scheme/bessel_ratio.hpp"
#include "system/accuracy.hpp"

namespace ffed {

// Keys for ScalarFunction: a tableau has this many for its own functions.
inline constexpr long kKeysPerTableau = 128;

// By how much the stand-in misses s for z >= 0, at three and four stages.
inline constexpr double kStandInError = 0.035;
// An approximate inverse that leaves this share of an error serves an iteration that mixes its corrections.
inline constexpr double kBearableError = 0.3;

class Damping {
 public:
  Damping(MFN mfn, PencilOperator &z, const Accuracy &accuracy)
      : z_(z), accuracy_(accuracy), function_(mfn, z) {}

  void Begin(const Tableau &tableau);
  // Until the next Begin().
  void UseStandIn() { stands_in_ = true; }
  // False if the MFN fails.
  bool Update(Vec d, SolveTolerance need);
  // As LinearModel::ApplyFrozen().
  bool ApplyFrozen(const std::function<Complex(Complex)> &f, double h, Vec v);
  Vec Force() const { return force_; }

 private:
  // The running sum, as far as it has been applied.
  struct Sum {
    double squared_error = 0;
    double travelled = 0;
  };
  bool ApplyStandIn(Vec v, double error, Vec result);
  bool IsSpoilt(double allowed) const;

  PencilOperator &z_;
  const Accuracy &accuracy_;
  MatrixFunction function_;
  const Tableau *tableau_ = nullptr;
  bool stands_in_ = false;
  OwnedVec force_;
  OwnedVec applied_to_;
  std::optional<Sum> sum_;
};

}  // namespace ffed
