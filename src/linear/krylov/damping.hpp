// EFFED's damping term, J s(Z) d_last / (4r - 2).
//
// It is linear in d, so each iteration applies s(Z) to the change since the one before. The changes
// shrink, the tolerance is absolute, and so the Krylov spaces shrink too.
#pragma once

#include "linear/krylov/pencil_operator.hpp"
#include "system/accuracy.hpp"

namespace ffed {

// Keys for ScalarFunction: a tableau has this many for its own functions.
inline constexpr long kKeysPerTableau = 128;

class Damping {
 public:
  Damping(MFN mfn, PencilOperator &z, const Accuracy &accuracy)
      : z_(z), accuracy_(accuracy), function_(mfn, z), work_(z.Model()) {}

  void Begin(const Tableau &tableau);
  // loosest is the largest relative tolerance to use on a change.
  bool Update(Vec d, double loosest);
  Vec Force() { return work_[0]; }

 private:
  PencilOperator &z_;
  const Accuracy &accuracy_;
  MatrixFunction function_;
  VectorPool work_;
  const Tableau *tableau_ = nullptr;
  bool started_ = false;
  double squared_error_ = 0;
  double travelled_ = 0;
};

}  // namespace ffed
