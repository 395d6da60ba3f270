// Problems that several suites share, and solutions that owe nothing to the library.
#pragma once

#include <random>

#include "run.hpp"

namespace ffed::test {

// Every value of -ts_ffed_mfn_type.
inline const std::vector<std::string> kMfnTypes{"auto",    "lanczos",   "arnoldi",
                                                "sinvert", "chebyshev", "krylov"};

// M y' = -(A y + y^3 - y) on three linear elements.
Gradient ThreeWells();
Matrix ThreeWellsStart();
// The same with G(y) = M + diag(y^2).
Gradient ThreeWellsWithMetric();

// Minus the second difference, with free ends or fixed ones.
Matrix Laplacian(Index size, bool fixed_ends = false);

// Classical Runge-Kutta with Richardson extrapolation.
Matrix Reference(const Rhs &f, Matrix y, double start, double end, int steps = 500);
Matrix Reference(const Gradient &system, const Matrix &y, double end, int steps = 500);
// exp(-t M^-1 A) y for a symmetric A and a positive definite M, which may be empty.
Matrix Relax(const Matrix &a, const Matrix &mass, double t, const Matrix &y);

// The order that halving the step shows, where solve takes the number of steps.
double ObservedOrder(const std::function<Matrix(int)> &solve, const Matrix &exact, int steps);

std::string Stages(int r);
std::string Tolerance(double tolerance);

class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}
  double Uniform(double low, double high);
  int Below(int count) { return static_cast<int>(engine_() % static_cast<unsigned>(count)); }
  Matrix Entries(Index rows, Index columns = 1);
  // Symmetric, of the given rank, with norm near 1.
  Matrix Semidefinite(Index size, Index rank);

 private:
  std::mt19937 engine_;
};

}  // namespace ffed::test
