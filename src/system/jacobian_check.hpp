// Compares a pencil's shift M + J with differences of the function at a point.
#pragma once

#include "system/pencil.hpp"

namespace ffed {

class JacobianCheck {
 public:
  // value is F at the point, and scale a typical size of the state there.
  JacobianCheck(Pencil &pencil, const LinearizationPoint &point, Vec value, double scale);

  // Whether the pencil, made at an earlier point, is too far off to keep.
  bool FindsDrift(double most);
  // Whether the pencil, made at this very point, is not the Jacobian of the function.
  bool FindsWrong();

 private:
  // A careful probe leaves out what the truncation error of the difference may explain.
  enum class Care { kQuick, kCareful };

  // Sets product_ to (shift M + J) v, and error_ to its error.
  void Probe(Vec v, Care care);
  // The relative error along v, beyond what rounding in the differences explains.
  double Mismatch(Vec v, Care care);
  bool FindsWeightedDrift(double most);
  bool FindsWrongRows();

  Pencil &pencil_;
  System &system_;
  LinearizationPoint point_;
  Vec value_;
  double scale_;
  Scratch direction_;
  Scratch product_;
  Scratch error_;
};

}  // namespace ffed
