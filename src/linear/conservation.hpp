// Keeps conserved totals, such as the mass of Cahn-Hilliard, to rounding at any solver tolerance.
//
// Where the rows of a field sum to zero in J, the sum of the residual over them is the exact error in
// that field's total. It is spread over y1 in proportion to each entry's motion, so that an entry at rest
// stays at rest. Constraints, which may be interleaved with the field, take no part.
#pragma once

#include "system/mass.hpp"
#include "system/system.hpp"

namespace ffed {

class Conservation {
 public:
  Conservation(Workspace &workspace, Index fields) : workspace_(workspace), fields_(fields) {}

  // residual, which is overwritten, is the mean residual at an iterate. change is y1 minus its end value.
  void Restore(Linearization &jacobian, const StepFrame &frame, Vec residual, Vec change, Vec y1);

 private:
  std::vector<double> FieldSums(Vec v, bool squares) const;
  void DropConstraints(Vec v) const;
  void Analyse(Linearization &jacobian);

  Workspace &workspace_;
  Index fields_;
  const Linearization *analysed_ = nullptr;
  long linearization_ = 0;
  std::vector<bool> is_constraint_;  // for each of this rank's rows; empty if there are none
  std::vector<double> leaks_;        // the sum of J v against the norm of M v, for a random v
};

}  // namespace ffed
