// The local error, from the defect: the first Legendre coefficient of the residual that the step did
// not cancel. It reaches y1 through the same coefficient of the propagator, which has two parts.
//
// The frozen part is a known function of Z. The rest comes from the variation of the Jacobian, and is
// judged from the solution, which obeys the same variational equation: it is about as large, relative
// to 1, as the defect is relative to the step. That part remains when Z = 0.
#pragma once

#include "support/vectors.hpp"

namespace ffed {

// The stiff and smooth filters of the defect, at z >= 0, are
//   sqrt(2r + 1) gamma (gamma z)^r / (1 + gamma z)^(r + 1)   and   1 / (1 + gamma z).
// This gamma makes the first match the propagator's coefficient for small z, as it does for large.
double FilterGamma(Index r);

// error enters as the stiff filter of the defect. roughness, already smoothed, may be null.
void CombineErrors(Vec d, Index r, Vec smooth, Vec roughness, Vec error);

}  // namespace ffed
