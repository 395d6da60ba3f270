// Helpers for state-sized matrices.
#pragma once

#include <functional>

#include "support/scratch.hpp"

namespace ffed {

using LinearMap = std::function<void(Vec v, Vec product)>;

// A shell matrix that acts on vectors like model, and makes its own like it.
OwnedMat MakeShell(Vec model, LinearMap apply);

// |v'Au - u'Av| over the norm of Av, for the noise u of this seed and v of the next.
double Asymmetry(const LinearMap &apply, unsigned seed, Workspace &workspace);

// For vectors like model, with room in each row for so many of this rank's columns, and of the others'.
OwnedMat MakeAij(Vec model, Index own_columns, Index other_columns = 0);
void FinishAssembly(Mat matrix);

// Differs once the matrix is replaced or its nonzero pattern changes.
Revision PatternOf(Mat matrix);

class MatrixRow : NonCopyable {
 public:
  MatrixRow(Mat matrix, PetscInt index) : matrix_(matrix), index_(index) {
    FFED_CALL(MatGetRow(matrix, index, &count, &columns, &values));
  }
  ~MatrixRow() { (void)MatRestoreRow(matrix_, index_, &count, &columns, &values); }

  PetscInt count = 0;
  const PetscInt *columns = nullptr;
  const double *values = nullptr;

 private:
  Mat matrix_;
  PetscInt index_;
};

// Whether the entries can be read, as against a shell that only has an action.
bool HasEntries(Mat matrix);

double Nonzeros(Mat matrix, MatInfoType scope = MAT_LOCAL);

// Subclasses of AIJ count.
bool IsAij(Mat matrix);

// Copies source into copy, which is reused while the pattern of source stays the same. It keeps the type
// where preconditioners depend on it, and is plain AIJ for the formats that only speed up products.
class MatrixCopy {
 public:
  Mat Update(Mat source);
  Mat Get() const { return copy_; }

 private:
  OwnedMat copy_;
  std::vector<Revision> patterns_;
};

// A weighted sum of assembled matrices and a diagonal, in AIJ storage that is reused.
class MatrixSum {
 public:
  // Null matrices are skipped. diagonal gives the layout even where diagonal_weight is zero.
  Mat Update(std::initializer_list<std::pair<double, Mat>> terms, double diagonal_weight, Vec diagonal);

 private:
  OwnedMat sum_;
  OwnedVec scaled_diagonal_;
  std::vector<Revision> patterns_;
  bool first_term_spans_sum_ = false;
};

// The product of two assembled matrices, in AIJ storage that is reused.
class MatrixProduct {
 public:
  Mat Update(Mat left, Mat right);

 private:
  OwnedMat product_;
  std::vector<Revision> patterns_;
};

// matrix itself if it is AIJ, and otherwise a conversion.
OwnedMat AsAij(Mat matrix);

}  // namespace ffed
