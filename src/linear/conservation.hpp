// Keeps conserved totals, such as the mass of Cahn-Hilliard, to rounding at any solver tolerance.
//
// Where the rows of a field sum to zero in J, the sum of the residual over them is the exact error in
// that field's total. It is spread over y1 in proportion to the tolerances, and so stays within the
// solver's own error in every entry.
#pragma once

#include "system/accuracy.hpp"
#include "system/pencil.hpp"

namespace ffed {

class Conservation {
 public:
  // probe and product are work space, which others may use between calls.
  Conservation(Vec probe, Vec product);

  // residual is the mean residual at an iterate, and change is y1 minus that iterate's end value. All
  // but y1 are overwritten.
  void Restore(Pencil &pencil, const Accuracy &accuracy, double h, Vec residual, Vec change, Vec y1);

 private:
  std::vector<double> FieldSums(Vec v, bool squares) const;
  void Analyse(Pencil &pencil);

  Index fields_;
  Vec probe_;
  Vec product_;
  long linearization_ = -1;
  std::vector<double> leaks_;  // the sum of J v against the norm of M v, for a random v
};

}  // namespace ffed
