#include "support/dense.hpp"

#include <petscsys.h>

#include <petscblaslapack.h>

// A real PETSc declares no complex LAPACK.
extern "C" {
void zgesv_(const PetscBLASInt *, const PetscBLASInt *, ffed::Complex *, const PetscBLASInt *, PetscBLASInt *,
            ffed::Complex *, const PetscBLASInt *, PetscBLASInt *);
void zgeev_(const char *, const char *, const PetscBLASInt *, ffed::Complex *, const PetscBLASInt *,
            ffed::Complex *, ffed::Complex *, const PetscBLASInt *, ffed::Complex *, const PetscBLASInt *,
            ffed::Complex *, const PetscBLASInt *, double *, PetscBLASInt *, size_t, size_t);
}

namespace ffed {
namespace {

template <typename T, typename Routine>
Dense<T> SolveWith(Routine gesv, Dense<T> &matrix, Dense<T> &right_sides) {
  auto size = static_cast<PetscBLASInt>(matrix.Rows());
  auto count = static_cast<PetscBLASInt>(right_sides.Columns());
  std::vector<PetscBLASInt> pivots(size);
  PetscBLASInt info = 0;
  gesv(&size, &count, matrix.Data(), &size, pivots.data(), right_sides.Data(), &size, &info);
  return info == 0 ? right_sides : T(kNaN) * right_sides;
}

}  // namespace

Matrix Solve(Matrix matrix, Matrix right_sides) { return SolveWith(LAPACKgesv_, matrix, right_sides); }

ComplexMatrix Solve(ComplexMatrix matrix, ComplexMatrix right_sides) {
  return SolveWith(zgesv_, matrix, right_sides);
}

Matrix Inverse(const Matrix &matrix) { return Solve(matrix, Matrix::Identity(matrix.Rows())); }

Eigensystem<double> SymmetricEigensystem(Matrix matrix) {
  auto size = static_cast<PetscBLASInt>(matrix.Rows());
  PetscBLASInt work_size = 34 * size;
  PetscBLASInt info = 1;
  Matrix values(size, 1);
  std::vector<double> work(work_size);
  if (std::isfinite(matrix.Norm())) {
    LAPACKsyev_("V", "L", &size, matrix.Data(), &size, values.Data(), work.data(), &work_size, &info);
  }
  return {info == 0 ? values : kNaN * values, matrix};
}

Eigensystem<Complex> GeneralEigensystem(ComplexMatrix matrix) {
  const auto size = static_cast<PetscBLASInt>(matrix.Rows());
  const PetscBLASInt work_size = 34 * size;
  PetscBLASInt info = 1;
  Eigensystem<Complex> result{{size, 1}, {size, size}};
  std::vector<Complex> work(work_size);
  std::vector<double> real_work(2 * matrix.Rows());
  if (std::isfinite(matrix.Norm())) {
    zgeev_("N", "V", &size, matrix.Data(), &size, result.values.Data(), nullptr, &size, result.vectors.Data(),
           &size, work.data(), &work_size, real_work.data(), &info, 1, 1);
  }
  if (info != 0) result.values = Complex(kNaN) * result.values;
  return result;
}

Matrix RealPart(const ComplexMatrix &matrix) {
  return Matrix::Generate(matrix.Rows(), matrix.Columns(),
                          [&](Index i, Index j) { return matrix(i, j).real(); });
}

}  // namespace ffed
