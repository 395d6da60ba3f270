// A TS for a small problem that the test states with dense vectors and matrices. The state is spread
// over the ranks, so the same test covers any number of them, and ranks with no rows.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "ffed/ffed.h"
#include "support/matrices.hpp"

namespace ffed::test {

using Field = std::function<Matrix(const Matrix &y)>;
using Rhs = std::function<Matrix(double t, const Matrix &y)>;
using Implicit = std::function<Matrix(double t, const Matrix &y, const Matrix &ydot)>;
using ImplicitJacobian = std::function<Matrix(double t, const Matrix &y, double shift)>;

Matrix Column(std::initializer_list<double> entries);
Matrix Rows(std::initializer_list<std::initializer_list<double>> rows);
Matrix Diagonal(const Matrix &column);
Matrix Map(const Matrix &values, const std::function<double(double)> &f);
double MaxNorm(const Matrix &values);

Matrix Gather(Vec v);
void Scatter(const Matrix &values, Vec v);
// Sets every entry that is not zero or is already in the pattern.
void Fill(Mat matrix, const Matrix &values);

// M(y) y' = -K(y) (A y + grad V) + f(t). Empty members are absent.
struct Gradient {
  Matrix Velocity(double t, const Matrix &y) const;
  double Energy(const Matrix &y) const;

  Matrix a;
  // V is well * sum of (y^2 - 1)^2 / 4.
  double well = 0;
  Matrix mass;
  Matrix mobility;
  Field metric;
  Field varying_mobility;
  std::function<Matrix(double)> forcing;
  enum class Style { kPointwise, kWithHessian, kGradientOnly } style = Style::kPointwise;
  bool shells = false;
};

class Experiment {
 public:
  // The options replace the global ones. They are read by the first Solve() or Step().
  Experiment(const Matrix &y0, const std::string &options, MPI_Comm comm = PETSC_COMM_WORLD);
  Experiment(DM dm, const Matrix &y0, const std::string &options);
  Experiment(const Experiment &) = delete;
  Experiment &operator=(const Experiment &) = delete;

  Experiment &Declare(const Gradient &system);
  Experiment &SetRhs(Rhs function, Rhs jacobian = nullptr);
  Experiment &SetImplicit(Implicit function, ImplicitJacobian jacobian = nullptr);
  Experiment &SetEnergy(std::function<double(const Matrix &)> energy);
  // Called with every accepted state, the first included.
  Experiment &Monitor(std::function<void(double t, const Matrix &y)> monitor);
  OwnedMat MakeMatrix(const Matrix &values, bool shell = false) const;

  Experiment &Configure();
  Matrix Solve(double end);
  // Equal steps, none of which may be cut.
  Matrix Steps(double h, int count = 1);
  Matrix State() const { return Gather(y); }
  double Time() const;
  PetscInt StepCount() const;
  PetscInt Rejections() const;
  PetscInt NonlinearIterations() const;
  TSConvergedReason Reason() const;
  std::string View() const;

  OwnedVec y;
  Owned<TS, TSDestroy> ts;

 private:
  void Start(const Matrix &y0, const std::string &options);
  void DeclarePotential(Mat a);

  bool configured_ = false;
  Gradient system_;
  Rhs rhs_;
  Rhs rhs_jacobian_;
  Implicit implicit_;
  ImplicitJacobian implicit_jacobian_;
  std::function<double(const Matrix &)> energy_;
  std::function<void(double, const Matrix &)> monitor_;
};

// The message of the error that body raises on this rank, or nothing.
std::string ErrorOf(const std::function<void()> &body);
testing::AssertionResult Contains(const std::string &text, const std::string &part);
testing::AssertionResult Near(const Matrix &actual, const Matrix &expected, double tolerance);

// A file name that all ranks share. The file is removed at the end of the scope.
class TemporaryFile {
 public:
  explicit TemporaryFile(MPI_Comm comm = PETSC_COMM_WORLD);
  TemporaryFile(const TemporaryFile &) = delete;
  TemporaryFile &operator=(const TemporaryFile &) = delete;
  ~TemporaryFile();
  std::string Read() const;

  std::string path;

 private:
  MPI_Comm comm_;
};

}  // namespace ffed::test
