// Small dense matrices, with LAPACK behind the factorisations.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <initializer_list>
#include <limits>

#include "support/simd.hpp"

namespace ffed {

using Complex = std::complex<double>;
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kPi = 3.141592653589793238462643383279502884;

// Column-major.
template <typename T>
class Dense {
 public:
  Dense() = default;
  Dense(Index rows, Index columns) : rows_(rows), columns_(columns), entries_(rows * columns) {}
  template <typename U>
  explicit Dense(const Dense<U> &other)
      : rows_(other.Rows()),
        columns_(other.Columns()),
        entries_(other.Data(), other.Data() + rows_ * columns_) {}

  template <typename Entry>
  static Dense Generate(Index rows, Index columns, Entry entry) {
    Dense result(rows, columns);
    for (Index j = 0; j < columns; ++j) {
      for (Index i = 0; i < rows; ++i) result(i, j) = entry(i, j);
    }
    return result;
  }
  static Dense Identity(Index size) {
    return Generate(size, size, [](Index i, Index j) { return T(i == j ? 1 : 0); });
  }
  static Dense RowOf(std::initializer_list<T> entries) {
    return Generate(1, static_cast<Index>(entries.size()),
                    [&](Index, Index j) { return entries.begin()[j]; });
  }

  Index Rows() const { return rows_; }
  Index Columns() const { return columns_; }
  T *Data() { return entries_.data(); }
  const T *Data() const { return entries_.data(); }
  T &operator()(Index i, Index j = 0) { return entries_[i + j * rows_]; }
  const T &operator()(Index i, Index j = 0) const { return entries_[i + j * rows_]; }

  // A block, which is zero where it reaches past the matrix.
  Dense Block(Index row, Index column, Index rows, Index columns) const {
    return Generate(rows, columns, [&](Index i, Index j) {
      return row + i < rows_ && column + j < columns_ ? (*this)(row + i, column + j) : T(0);
    });
  }
  Dense Row(Index i) const { return Block(i, 0, 1, columns_); }
  Dense Top(Index rows) const { return Block(0, 0, rows, columns_); }
  Dense Transposed() const {
    return Generate(columns_, rows_, [&](Index i, Index j) { return (*this)(j, i); });
  }
  // This matrix with right's columns after its own.
  Dense Beside(const Dense &right) const {
    return Generate(rows_, columns_ + right.columns_,
                    [&](Index i, Index j) { return j < columns_ ? (*this)(i, j) : right(i, j - columns_); });
  }
  Dense Above(const Dense &lower) const { return Transposed().Beside(lower.Transposed()).Transposed(); }

  // Frobenius.
  double Norm() const {
    double sum = 0;
    for (const T &entry : entries_) sum += std::norm(entry);
    return std::sqrt(sum);
  }

  friend Dense operator+(Dense left, const Dense &right) {
    for (size_t k = 0; k < left.entries_.size(); ++k) left.entries_[k] += right.entries_[k];
    return left;
  }
  friend Dense operator*(T factor, Dense matrix) {
    for (T &entry : matrix.entries_) entry *= factor;
    return matrix;
  }
  friend Dense operator-(const Dense &left, const Dense &right) { return left + T(-1) * right; }
  friend Dense operator*(const Dense &left, const Dense &right) {
    Dense product(left.rows_, right.columns_);
    for (Index j = 0; j < right.columns_; ++j) {
      for (Index k = 0; k < left.columns_; ++k) {
        for (Index i = 0; i < left.rows_; ++i) product(i, j) += left(i, k) * right(k, j);
      }
    }
    return product;
  }

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  std::vector<T> entries_;
};

using Matrix = Dense<double>;
using ComplexMatrix = Dense<Complex>;

template <typename T>
struct Eigensystem {
  Dense<T> values;   // one column
  Dense<T> vectors;  // of unit length
};

// Each of these gives NaN where LAPACK fails.
Matrix Solve(Matrix matrix, Matrix right_sides);
ComplexMatrix Solve(ComplexMatrix matrix, ComplexMatrix right_sides);
Matrix Inverse(const Matrix &matrix);
Eigensystem<double> SymmetricEigensystem(Matrix matrix);  // ascending
Eigensystem<Complex> GeneralEigensystem(ComplexMatrix matrix);

Matrix RealPart(const ComplexMatrix &matrix);

}  // namespace ffed
