// Copies between one of several interleaved fields and a dense array.
#pragma once

#include "support/simd.hpp"

namespace ffed {

// The product comes first, since the factor may be what brings the field into range.
template <typename Real>
FFED_VECTORIZED void ExtractField(Index points, double factor, const double *field, Index stride,
                                  Real *dense) {
#pragma omp simd
  for (Index i = 0; i < points; ++i) dense[i] = static_cast<Real>(factor * field[i * stride]);
}

// addend may be null or field.
template <typename Real>
FFED_VECTORIZED void InsertField(Index points, double factor, const Real *dense, const double *addend,
                                 double *field, Index stride) {
#pragma omp simd
  for (Index i = 0; i < points; ++i)
    field[i * stride] = factor * dense[i] + (addend ? addend[i * stride] : 0);
}

// Null stays null.
template <typename T>
T *Advanced(T *array, Index offset) {
  return array ? array + offset : nullptr;
}

}  // namespace ffed
