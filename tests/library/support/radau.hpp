// A dense reference for stiff problems: the Radau IIA method of order 5, with step doubling.
#pragma once

#include "run.hpp"

namespace ffed::test {

class Radau {
 public:
  // y' = velocity(y). The tolerance bounds the error of each step in each entry.
  Radau(Field velocity, Field jacobian, Matrix start, double tolerance);

  // Goes on to the time end. after_step is given the length and the end of each step.
  const Matrix &Advance(double end,
                        const std::function<void(double h, const Matrix &y)> &after_step = nullptr);

 private:
  // NaN if Newton's method fails.
  Matrix Step(const Matrix &y, const Matrix &jacobian, double h) const;

  Field velocity_;
  Field jacobian_;
  Matrix y_;
  double tolerance_;
  double t_ = 0;
  double h_ = 1e-8;
  // The transposed Butcher matrix, which is vectors * diag(values) * inverse.
  Matrix butcher_;
  Eigensystem<Complex> eigen_;
  ComplexMatrix inverse_;
};

}  // namespace ffed::test
