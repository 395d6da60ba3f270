// What EFFED's stage function p lacks of the solution u of its linear problem. p' is u' cut off after r
// Legendre terms, and the rest follow from the last of those:
//
//   u(tau) - p(tau) = g(Z) d_last.
//
// g is zero at both ends of the step, and bounded as z grows.
#pragma once

#include "support/dense.hpp"

namespace ffed {

class StageRemainder {
 public:
  StageRemainder(Index r, double tau);

  // g(z).
  Complex operator()(Complex z) const;
  // The integral of L_k from 0 to tau, for k up to r.
  double Integral(Index k) const { return integrals_(0, k); }

 private:
  Index r_;
  double tau_;
  Matrix integrals_;
};

}  // namespace ffed
