// f(Z) b by a Chebyshev series, for a Z whose spectrum lies near the real line. It needs three vectors
// and no orthogonalisation. The growth of the Chebyshev vectors shows if the spectrum does not.
#pragma once

#include <map>

#include "linear/krylov/krylov.hpp"

namespace ffed {

// Intervals of z come from a geometric sequence, so that a series serves many step sizes.
struct SpectralInterval {
  static SpectralInterval Covering(double radius);

  int level;
  double lower;
  double upper;
};

// The series that interpolates f at count Chebyshev points of the interval.
ChebyshevSeries Interpolate(const std::function<Matrix(double)> &f, const SpectralInterval &interval,
                            Index count);
Matrix Evaluate(const ChebyshevSeries &series, double z);

class ChebyshevSolver {
 public:
  // Where no stencil form exists, it fails unless the series is required.
  MatrixFunctionResult Solve(PencilOperator &z, const ScalarFunction &f, PetscInt most_terms,
                             double tolerance, bool required, Vec b, Vec x);

 private:
  struct Table {
    ChebyshevSeries series;
    std::vector<double> tails;  // tails[k] bounds the terms from k on
  };
  const Table &TableFor(const ScalarFunction &f, const SpectralInterval &interval);
  double SumInDouble(PencilOperator &z, const ChebyshevSeries &series, Index count, Vec b, Vec x);

  std::map<std::pair<long, int>, Table> tables_;
  std::array<OwnedVec, 3> work_;
};

}  // namespace ffed
